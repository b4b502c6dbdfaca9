"""ALTO, of any version."""

from xml.etree.ElementTree import Element

from broadsheet.text.ocr import HYPHENS, Box, Ocr, number

_UNITS_PER_INCH = {"inch1200": 1200.0, "mm10": 254.0}


def alto_pages(root: Element) -> list[Ocr]:
    unit = (root.findtext("{*}Description/{*}MeasurementUnit") or "").strip().lower()
    return [_page(page, _UNITS_PER_INCH.get(unit)) for page in root.iterfind(".//{*}Page")]


def _page(page: Element, units_per_inch: float | None) -> Ocr:
    ocr = Ocr(units_per_inch=units_per_inch)
    ocr.add_size(number(page.get("WIDTH")), number(page.get("HEIGHT")))
    spaces = [box for space in page if (box := _box(space))]  # the print space and the margins
    if spaces and not ocr.sizes:
        ocr.add_size(max(box[2] for box in spaces), max(box[3] for box in spaces))
    for line in page.iterfind(".//{*}TextLine"):
        ocr.start_line()
        strings = line.findall("{*}String")
        boxes = [_box(string) for string in strings]
        texts = [string.get("CONTENT", "") for string in strings]
        for at, string in enumerate(strings):
            first_half = string.get("SUBS_TYPE") == "HypPart1"
            if first_half or (string is strings[-1] and line.find("{*}HYP") is not None):
                texts[at] = texts[at].rstrip()
                texts[at] += "-" if texts[at] and texts[at][-1] not in HYPHENS else ""
            if any(boxes):
                whole = string.get("SUBS_CONTENT") if first_half else None
                ocr.add(texts[at], boxes[at], number(string.get("WC")), whole)
        if not any(boxes):
            ocr.add(" ".join(texts), _box(line))
    return ocr


def _box(element: Element) -> Box | None:
    x, y, width, height = (number(element.get(name)) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    if x is None or y is None or width is None or height is None:
        return None
    return x, y, x + width, y + height
