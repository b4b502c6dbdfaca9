"""A drawn page's words as a library's OCR would give them: in blocks, with no stories or true order."""

from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from broadsheet.synthetic.page import DrawnPage
from broadsheet.synthetic.parts import Box


def alto_of(page: DrawnPage, image: str, turn: np.ndarray) -> bytes:
    """ALTO 4 for the file `image`, which shows the page moved by the 2 by 3 matrix `turn`."""

    def place(box: Box) -> dict[str, str]:
        corners = np.array([(x, y, 1) for x in box[::2] for y in box[1::2]]) @ turn.T
        numbers = (*corners.min(axis=0), *np.ptp(corners, axis=0))
        return {name: str(round(n)) for name, n in zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), numbers)}

    root = Element("alto", xmlns="http://www.loc.gov/standards/alto/ns-v4#")
    description = SubElement(root, "Description")
    SubElement(description, "MeasurementUnit").text = "pixel"
    SubElement(SubElement(description, "sourceImageInformation"), "fileName").text = image
    height, width = map(str, page.grey.shape)
    sheet = SubElement(
        SubElement(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR="1", WIDTH=width, HEIGHT=height
    )
    space = SubElement(sheet, "PrintSpace", HPOS="0", VPOS="0", WIDTH=width, HEIGHT=height)
    for number, part in enumerate(sorted((p for p in page.parts if p.lines), key=lambda p: p.box[1]), 1):
        block = SubElement(space, "TextBlock", place(part.box), ID=f"block-{number}")
        for line in part.lines:
            row = SubElement(block, "TextLine", place(line.box))
            for word in line.words:
                SubElement(row, "String", place(word.box), CONTENT=word.text)
        for row, below in pairwise(block):
            _mark_broken_word(row, below)
    return tostring(root, "utf-8", xml_declaration=True)


def _mark_broken_word(row: Element, below: Element) -> None:
    first, second = row[-1], below[0]
    if first.attrib["CONTENT"].endswith("-"):
        start = first.attrib["CONTENT"][:-1]
        whole = start + second.attrib["CONTENT"]
        first.attrib.update(CONTENT=start, SUBS_TYPE="HypPart1", SUBS_CONTENT=whole)
        second.attrib.update(SUBS_TYPE="HypPart2", SUBS_CONTENT=whole)
        SubElement(row, "HYP", CONTENT="-")
