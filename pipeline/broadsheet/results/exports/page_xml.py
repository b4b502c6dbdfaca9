"""PAGE 2019."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from broadsheet.results.exports.markup import child, document, points
from broadsheet.results.page import Page

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TAGS = {"text": "TextRegion", "picture": "ImageRegion", "rule": "SeparatorRegion"}


def page_xml(page: Page, image: str, version: str) -> bytes:
    root = Element("PcGts", xmlns=_NAMESPACE)
    now = datetime.now(UTC).isoformat(timespec="seconds")
    metadata = child(root, "Metadata")
    for tag, text in (
        ("Creator", f"Broadsheet {version}"),
        ("Created", now),
        ("LastChange", now),
        ("Comments", page.page_id),
    ):
        child(metadata, tag, text)
    body = child(
        root, "Page", imageFilename=image, imageWidth=page.info["width"], imageHeight=page.info["height"]
    )
    if read := [region for region in page.regions if region.kind != "rule"]:
        group = child(child(body, "ReadingOrder"), "OrderedGroup", id="reading-order")
        for index, region in enumerate(read):
            child(group, "RegionRefIndexed", index=index, regionRef=f"r{region.region_id}")
    for region in page.regions:
        element = child(body, _TAGS[region.kind], id=f"r{region.region_id}")
        child(element, "Coords", points=points(region.polygon), conf=region.confidence)
    return document(root)
