"""ALTO 4.4: blocks without lines, since Broadsheet reads no text."""

from xml.etree.ElementTree import Element

from broadsheet.results.exports.markup import child, document, points
from broadsheet.results.page import Page

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_TAGS = {"text": "TextBlock", "picture": "Illustration", "rule": "GraphicalElement"}


def alto(page: Page, image: str, version: str) -> bytes:
    root = Element("alto", xmlns=_NAMESPACE, SCHEMAVERSION="4.4")
    description = child(root, "Description")
    child(description, "MeasurementUnit", "pixel")
    source = child(description, "sourceImageInformation")
    child(source, "fileName", image)
    child(source, "fileIdentifier", page.page_id)
    software = child(child(description, "Processing", ID="layout-analysis"), "processingSoftware")
    child(software, "softwareName", "Broadsheet")
    child(software, "softwareVersion", version)
    if read := [region for region in page.regions if region.kind != "rule"]:
        group = child(child(root, "ReadingOrder"), "OrderedGroup", ID="reading-order")
        for region in read:
            child(group, "ElementRef", ID=f"o{region.region_id}", REF=f"r{region.region_id}")
    size = {"WIDTH": page.info["width"], "HEIGHT": page.info["height"]}
    sheet = child(child(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=page.info["source_page"], **size)
    space = child(sheet, "PrintSpace", HPOS=0, VPOS=0, **size)
    for region in page.regions:
        box = {
            "HPOS": region.x0,
            "VPOS": region.y0,
            "WIDTH": region.x1 - region.x0,
            "HEIGHT": region.y1 - region.y0,
        }
        block = child(space, _TAGS[region.kind], None, ID=f"r{region.region_id}", **box)
        child(child(block, "Shape"), "Polygon", POINTS=points(region.polygon))
    return document(root)
