"""PAGE 2019."""

import hashlib
from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from broadsheet.layout import Region
from broadsheet.results.content import Content, by_story, lines_by_region
from broadsheet.results.exports.markup import child, document, points, root_element
from broadsheet.results.exports.rows import Row, rows_of
from broadsheet.results.upright import corners
from broadsheet.text.page import PageText
from broadsheet.version import __version__

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TAGS = {"text": "TextRegion", "picture": "ImageRegion", "rule": "SeparatorRegion"}
_TYPES = {
    "headline": "heading",
    "body": "paragraph",
    "advert": "paragraph",
    "caption": "caption",
    "header": "header",
}
_GROUPS = {"story": {"type": "article"}, "advert": {"type": "other", "caption": "advert"}}


def page_xml(layout: Content, image: str, page_id: str | None = None, text: PageText | None = None) -> bytes:
    """The PAGE file of a `Layout` or of a store's `Page`. `image` is the name to give for its image."""
    page_id = page_id or image
    root = root_element("PcGts", NAMESPACE, f"{NAMESPACE}/pagecontent.xsd")
    root.set("pcGtsId", "pc-" + hashlib.blake2b(page_id.encode(errors="replace"), digest_size=12).hexdigest())
    now = datetime.now(UTC).isoformat(timespec="seconds")
    metadata = child(root, "Metadata")
    for tag, value in (
        ("Creator", f"Broadsheet {__version__}"),
        ("Created", now),
        ("LastChange", now),
        ("Comments", page_id),
    ):
        child(metadata, tag, value)
    body = child(root, "Page", imageFilename=image, imageWidth=layout.width, imageHeight=layout.height)
    if turn := layout.orientation:
        body.set("orientation", str(turn - 360 if turn > 180 else turn))  # PAGE's range ends at 180
    if layout.sheet:
        child(child(body, "Border"), "Coords", points=points(layout.sheet))
    _add_order(body, layout)
    lines = lines_by_region(layout)
    for region in layout.regions:
        _add_region(body, region, rows_of(region, lines[region.region_id], text))
    return document(root)


def _add_order(body: Element, layout: Content) -> None:
    if not (runs := by_story(layout)):
        return
    order = child(child(body, "ReadingOrder"), "OrderedGroup", id="reading-order")
    for place, (story, regions) in enumerate(runs):
        if story is None:
            child(order, "RegionRefIndexed", index=place, regionRef=f"r{regions[0].region_id}")
            continue
        group = child(
            order, "OrderedGroupIndexed", None, id=f"s{story.story_id}", index=place, **_GROUPS[story.kind]
        )
        for index, region in enumerate(regions):
            child(group, "RegionRefIndexed", index=index, regionRef=f"r{region.region_id}")


def _add_region(body: Element, region: Region, rows: list[Row]) -> None:
    tag = "TableRegion" if region.kind == "text" and region.role == "table" else _TAGS[region.kind]
    element = child(body, tag, id=f"r{region.region_id}")
    if region.kind == "text" and region.role in _TYPES:
        element.set("type", _TYPES[region.role])
    child(element, "Coords", points=points(region.polygon), conf=region.confidence)
    if rows and tag != "TextRegion":  # no other may hold lines
        element = child(element, "TextRegion", id=f"r{region.region_id}-text")
        child(element, "Coords", points=points(region.polygon))
    for row in rows:
        _add_line(element, row)
    if any(row.words for row in rows):
        _add_text(element, "\n".join(row.text for row in rows if row.words))


def _add_line(region: Element, row: Row) -> None:
    line = child(region, "TextLine", id=row.id)
    child(line, "Coords", points=points(row.polygon))
    if row.baseline:
        child(line, "Baseline", points=points(row.baseline))
    for number, word in enumerate(row.words, 1):
        element = child(line, "Word", id=f"{row.id}-{number}")
        child(element, "Coords", points=points(corners(word)))
        _add_text(element, word.text, word.confidence)
    if row.words:
        _add_text(line, row.text)


def _add_text(parent: Element, text: str, confidence: float | None = None) -> None:
    given = {} if confidence is None else {"conf": round(confidence, 3)}
    child(child(parent, "TextEquiv", None, **given), "Unicode", text)
