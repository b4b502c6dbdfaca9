"""ALTO 4.4. A story is a ComposedBlock, and a role is a tag."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from broadsheet.layout import ROLES, Points, Region
from broadsheet.results.content import Content, by_story, lines_by_region
from broadsheet.results.exports.markup import child, document, points, root_element
from broadsheet.results.exports.rows import Row, rows_of
from broadsheet.results.upright import Box, bounds, box_of
from broadsheet.text.page import PageText, Word
from broadsheet.version import __version__

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
STORY_TYPES = {"story": "article", "advert": "advert"}
_SCHEMA = "http://www.loc.gov/standards/alto/v4/alto-4-4.xsd"
_TAGS = {"text": "TextBlock", "picture": "Illustration", "rule": "GraphicalElement"}


def alto(layout: Content, image: str, page_id: str, number: int = 1, text: PageText | None = None) -> bytes:
    """`number` is the page's place in its issue, from 1."""
    root = root_element("alto", NAMESPACE, _SCHEMA)
    root.set("SCHEMAVERSION", "4.4")
    _describe(child(root, "Description"), image, page_id)
    if roles := {region.role for region in layout.regions} - {None}:
        tags = child(root, "Tags")
        for role in filter(roles.__contains__, ROLES):
            child(tags, "StructureTag", ID=role, LABEL=role)
    runs, lines = by_story(layout), lines_by_region(layout)
    order = child(child(root, "ReadingOrder"), "OrderedGroup", ID="reading-order") if runs else root
    size = {"WIDTH": layout.width, "HEIGHT": layout.height}
    page = child(child(root, "Layout"), "Page", None, ID="page", PHYSICAL_IMG_NR=number, **size)
    space = child(page, "PrintSpace", None, HPOS=0, VPOS=0, **size)
    for story, regions in [*runs, (None, [region for region in layout.regions if region.kind == "rule"])]:
        group, parent = order, space
        if story is not None:
            name, kind = f"s{story.story_id}", STORY_TYPES[story.kind]
            group = child(order, "OrderedGroup", ID=f"o-{name}", REF=name)
            parent = _placed(space, "ComposedBlock", box_of(story), ID=name, TYPE=kind)
        for region in regions:
            for block in _blocks(parent, region, rows_of(region, lines[region.region_id], text), text):
                if layout.orientation:  # how far anticlockwise the print lies, which is the same number
                    block.set("ROTATION", str(layout.orientation))
                if region.kind != "rule":
                    child(group, "ElementRef", ID=f"o{block.attrib['ID'][1:]}", REF=block.get("ID"))
    return document(root)


def _describe(description: Element, image: str, page_id: str) -> None:
    child(description, "MeasurementUnit", "pixel")
    source = child(description, "sourceImageInformation")
    child(source, "fileName", image)
    child(source, "fileIdentifier", page_id)
    software = child(child(description, "Processing", ID="layout-analysis"), "processingSoftware")
    child(software, "softwareName", "Broadsheet")
    child(software, "softwareVersion", __version__)


def _blocks(parent: Element, region: Region, rows: list[Row], text: PageText | None) -> Iterator[Element]:
    """The region's block. A picture with lettering has a TextBlock as well, as no other may hold lines."""
    tags = {f"r{region.region_id}": _TAGS[region.kind]}
    if rows and region.kind != "text":
        tags[f"r{region.region_id}-text"] = "TextBlock"
    for name, tag in tags.items():
        block = _placed(parent, tag, box_of(region), ID=name, TAGREFS=region.role)
        _add_shape(block, region.polygon)
        for row in rows if tag == "TextBlock" else ():
            _add_line(block, row, text)
        yield block


def _add_line(block: Element, row: Row, text: PageText | None) -> None:
    box = bounds(row.polygon)
    line = _placed(block, "TextLine", box, ID=row.id, BASELINE=points(row.baseline) or None)
    _add_shape(line, row.polygon)
    if text is None or not row.words:
        _placed(line, "String", box, CONTENT="")  # a line must have one
        return
    for number, word in enumerate(row.words, 1):
        if number > 1:
            child(line, "SP")
        _add_word(line, word, f"{row.id}-{number}", text.whole(word), last=number == len(row.words))


def _add_word(line: Element, word: Word, name: str, whole: str | None, last: bool) -> None:
    hyphen = word.text[-1] if word.broken and last and not word.text[-1].isalnum() else ""
    _placed(
        line,
        "String",
        box_of(word),
        ID=name,
        CONTENT=word.text.removesuffix(hyphen),
        SUBS_TYPE=whole and ("HypPart1" if word.broken else "HypPart2"),
        SUBS_CONTENT=whole,
        WC=None if word.confidence is None else round(word.confidence, 3),
    )
    if hyphen:
        child(line, "HYP", CONTENT=hyphen)


def _placed(parent: Element, tag: str, box: Box, **attributes: object) -> Element:
    x0, y0, x1, y1 = box
    given = {name: value for name, value in attributes.items() if value is not None}
    return child(parent, tag, None, **given, HPOS=x0, VPOS=y0, WIDTH=x1 - x0, HEIGHT=y1 - y0)


def _add_shape(element: Element, polygon: Points) -> None:
    child(child(element, "Shape"), "Polygon", POINTS=points(polygon))
