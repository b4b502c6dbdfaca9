"""PAGE, of any version, with its text on words, lines or regions."""

from xml.etree.ElementTree import Element

from broadsheet.text.ocr import Box, Ocr, number


def page_xml_pages(root: Element) -> list[Ocr]:
    return [_page(page) for page in root.iterfind("{*}Page")]


def _page(page: Element) -> Ocr:
    ocr = Ocr()
    ocr.add_size(number(page.get("imageWidth")), number(page.get("imageHeight")))
    for region in page.iter():
        lines = region.findall("{*}TextLine")  # of a text region, or of a table's cell
        for line in lines:
            _add_line(ocr, line)
        text = _text(region)[0] if region.tag.endswith("Region") else ""
        if text and not any(_text(inner)[0] for inner in region.iter() if inner is not region):
            _add_region(ocr, region, lines, text.splitlines())
    return ocr


def _add_line(ocr: Ocr, line: Element) -> None:
    ocr.start_line()
    text, confidence = _text(line)
    words = [(*_text(word), _box(word)) for word in line.iterfind("{*}Word")]
    if text and not any(word for word, _, _ in words):
        ocr.add(text, _box(line), confidence)
        return
    # A corrected line often keeps the words that the engine first gave it.
    corrected = text.split()
    if text and "".join(corrected) != "".join("".join(word.split()) for word, _, _ in words):
        if len(corrected) != len(words):
            ocr.add(text, _box(line), confidence)
            return
        words = [(word, None, box) for word, (_, _, box) in zip(corrected, words)]
    for word, confidence, box in words:
        ocr.add(word, box, confidence)


def _add_region(ocr: Ocr, region: Element, lines: list[Element], texts: list[str]) -> None:
    """Text that only the region has goes to its lines if they are as many, and else to even bands."""
    boxes = [_box(lines[n]) if len(lines) == len(texts) else None for n in range(len(texts))]
    if (box := _box(region)) and len(lines) != len(texts):
        x0, y0, x1, y1 = box
        step = (y1 - y0) / len(texts)
        boxes = [(x0, y0 + n * step, x1, y0 + (n + 1) * step) for n in range(len(texts))]
    for text, box in zip(texts, boxes):
        ocr.start_line()
        ocr.add(text, box)


def _text(element: Element) -> tuple[str, float | None]:
    """Of several readings, the one with the lowest index is the main one."""
    readings = element.findall("{*}TextEquiv")
    if not readings:
        return "", None
    main = min(readings, key=lambda reading: number(reading.get("index")) or 0)
    text = main.findtext("{*}Unicode") or main.findtext("{*}PlainText") or ""
    return text.strip(), number(main.get("conf"))


def _box(element: Element) -> Box | None:
    coords = element.find("{*}Coords")
    if coords is None:
        return None
    pairs = [tuple(pair.partition(",")[::2]) for pair in coords.get("points", "").split()]
    pairs += [(point.get("x", ""), point.get("y", "")) for point in coords]  # before 2013
    points = [(x, y) for x, y in (map(number, pair) for pair in pairs) if x is not None and y is not None]
    if not points:
        return None
    xs, ys = zip(*points)
    return min(xs), min(ys), max(xs), max(ys)
