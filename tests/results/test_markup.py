from lxml import etree

from broadsheet.results.exports.page_xml import page_xml
from tests.pages import needs_shared
from tests.results.layouts import hand_layout
from tests.results.schemas import schema


def test_page_gives_roles_stories_lines_and_the_sheet():
    page = etree.fromstring(page_xml(hand_layout(orientation=270), "a.png")).find("{*}Page")
    assert page.get("orientation") == "-90"
    assert page.find("{*}Border/{*}Coords").get("points") == "2,2 298,2 298,398 2,398"
    types = [region.get("type") for region in page.findall("{*}TextRegion")]
    assert types == ["header", "heading", "paragraph", "caption", "paragraph"]
    assert len(page.findall("{*}TableRegion/{*}TextRegion/{*}TextLine/{*}Baseline")) == 2
    assert [
        (
            item.get("type"),
            item.get("caption"),
            [ref.get("regionRef") for ref in item.iter("{*}RegionRefIndexed")],
        )
        for item in page.find("{*}ReadingOrder/{*}OrderedGroup")
    ] == [
        (None, None, ["r1"]),
        ("article", None, ["r2", "r3", "r4", "r5"]),
        ("article", None, ["r6"]),
        ("other", "advert", ["r7", "r8"]),
    ]


@needs_shared
def test_a_bare_layout_gives_valid_page():
    schema("pagecontent-2019-07-15.xsd").assertValid(
        etree.fromstring(page_xml(hand_layout(orientation=90), "a"))
    )
