import csv
import json
import shutil
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest
from lxml import etree
from PIL import Image

import broadsheet
from broadsheet.files.location import Location
from broadsheet.results.exports.export import export
from tests.pages import needs_shared
from tests.processes import cli
from tests.results.layouts import hand_layout
from tests.results.schemas import schema
from tests.results.stores import HEADLINE, PAPER, STORY, hand_image, hand_store, hand_text, on_its_side

HREF = "{http://www.w3.org/1999/xlink}href"
DAILY = {"title": "The <Daily> & Co", "date": "1914-08-05"}
PAGES = {
    "daily/x y#%.png": DAILY | {"page": "4"},
    "daily/z.png": DAILY | {"page": "1"},
    "daily/next.png": DAILY | {"date": "1914-08-06"},
    "loose/10.png": {"note": "a\u2028b"},
    "loose/9.png": {},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return hand_store(tmp_path_factory.mktemp("exports"), PAGES)


def written(selection, folder, format, **options):
    export(selection, Location.of(folder), format, **options)
    return folder


def test_page_and_alto_carry_every_word(results, tmp_path):
    words = [word.text for word in hand_text().words]
    page = etree.parse(written(results, tmp_path / "page", "page") / "loose/9.xml")
    assert [word.findtext("{*}TextEquiv/{*}Unicode") for word in page.iter("{*}Word")] == words
    assert (
        page.findtext(".//{*}TextRegion[@id='r3']/{*}TextEquiv/{*}Unicode")
        == "The dockers re-\nturned to work\non Monday."
    )
    assert page.getroot().get("pcGtsId") != etree.parse(tmp_path / "page/loose/10.xml").getroot().get(
        "pcGtsId"
    )

    alto = etree.parse(written(results, tmp_path / "alto", "alto") / "loose/9.xml")
    assert [word.get("CONTENT") for word in alto.iter("{*}String")] == [word.rstrip("-") for word in words]
    halves = [(word.get("SUBS_TYPE"), word.get("SUBS_CONTENT")) for word in alto.iterfind(".//*[@SUBS_TYPE]")]
    assert (
        halves == [("HypPart1", "returned"), ("HypPart2", "returned")] and len(alto.findall(".//{*}HYP")) == 1
    )
    assert [
        (story.get("TYPE"), [block.get("TAGREFS") for block in story])
        for story in alto.iter("{*}ComposedBlock")
    ] == [
        ("article", ["headline", "body", "illustration", "caption"]),
        ("article", ["table"]),
        ("advert", ["advert"] * 3),
    ]


def test_a_page_has_its_number_in_its_issue_whatever_is_selected(results, tmp_path):
    written(results.query(page_id=["daily/x y#%.png", "loose/10.png"]), tmp_path, "alto")
    numbers = {
        file.stem: etree.parse(file).find(".//{*}Page").get("PHYSICAL_IMG_NR")
        for file in tmp_path.rglob("*.xml")
    }
    assert numbers == {"x y#%": "4", "10": "2"}


def test_mets_is_one_for_each_issue_and_every_pointer_holds_after_a_move(tmp_path):
    written(hand_store(tmp_path / "here", PAGES), tmp_path / "here/mets", "mets")
    folder = shutil.move(tmp_path / "here", tmp_path / "there") / "mets"
    issues = {str(file.relative_to(folder)): etree.parse(file) for file in folder.rglob("*.mets.xml")}
    assert {
        name: [(page.get("ORDER"), page.get("LABEL")) for page in mets.iterfind(".//*[@TYPE='page']")]
        for name, mets in issues.items()
    } == {
        "daily/The-Daily-Co-1914-08-05.mets.xml": [("1", "daily/z.png"), ("4", "daily/x y#%.png")],
        "daily/The-Daily-Co-1914-08-06.mets.xml": [("1", "daily/next.png")],
        "loose/loose.mets.xml": [("1", "loose/9.png"), ("2", "loose/10.png")],
    }
    for name, mets in issues.items():
        files = {
            file.get("ID"): (folder / name).parent / unquote(file[0].get(HREF))
            for file in mets.iter("{*}file")
        }
        assert all(file.is_file() for file in files.values())
        article, _, advert = mets.find("*[@TYPE='LOGICAL']/*")[:3]
        assert (article.get("TYPE"), article.get("LABEL"), advert.get("TYPE")) == (
            "article",
            HEADLINE,
            "advert",
        )
        assert [area.get("BEGIN") for area in article.iter("{*}area")] == ["r2", "r3", "r4", "r5"]
        for area in mets.iter("{*}area"):
            alto = etree.parse(str(files[area.get("FILEID")]))
            assert alto.find(f".//*[@ID='{area.get('BEGIN')}']") is not None
            assert (files[area.get("FILEID")].parent / alto.findtext(".//{*}fileName")).is_file()


@needs_shared
def test_all_xml_is_valid_with_text_and_without(results, tmp_path):
    stores = [results, hand_store(tmp_path / "a", {"1.png": {}}, read=False), on_its_side(tmp_path / "b")]
    for number, store in enumerate(stores):
        for file in written(store, tmp_path / f"page{number}", "page").rglob("*.xml"):
            schema("pagecontent-2019-07-15.xsd").assertValid(etree.fromstring(file.read_bytes()))
        for file in written(store, tmp_path / f"mets{number}", "mets").rglob("*.xml"):
            schema("mets.xsd" if ".mets." in file.name else "alto-4-4.xsd").assertValid(
                etree.fromstring(file.read_bytes())
            )


def test_paths_hold_when_the_folder_is_reached_by_a_link(results, tmp_path):
    (tmp_path / "far/away").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far/away")
    file = written(results, tmp_path / "link", "page") / "loose/9.xml"
    image = etree.parse(file).find("{*}Page").get("imageFilename")
    assert image.startswith("../") and (file.parent / image).is_file()


def test_one_format_does_not_replace_another(results, tmp_path):
    before = (written(results, tmp_path, "page") / "loose/9.xml").read_bytes()
    for format in ("alto", "mets"):
        with pytest.raises(broadsheet.UsageError, match="another format"):
            written(results, tmp_path, format)
    assert (tmp_path / "loose/9.xml").read_bytes() == before


def test_jsonl_is_a_story_a_line(results, tmp_path):
    for selection in (results.query(kind=[]), results.query(kind="story")):
        lines = (written(selection, tmp_path, "jsonl") / "stories.jsonl").read_text().splitlines()
    stories = list(map(json.loads, lines))
    assert len(stories) == 2 * len(PAGES) and stories[6]["note"] == "a\u2028b"
    assert (
        stories[4].items()
        >= ({"page_id": "daily/z.png", "headline": HEADLINE, "text": STORY} | DAILY).items()
    )


def test_whole_stories_are_cropped_from_the_command_line(results, tmp_path):
    store = results._catalog.store
    options = "--format", "CROPS", "--kind", "story", "--role", "illustration", "--where", "date=6 Aug 1914"
    assert cli("export", store, tmp_path, *options).returncode == 0
    with open(tmp_path / "index.csv", newline="") as stream:
        [row] = csv.DictReader(stream)
    assert (row["file"], row["headline"]) == ("daily/next-s0001-story.png", HEADLINE)
    assert Image.open(tmp_path / row["file"]).size == (280, 155)


def test_a_text_crop_shows_nothing_from_outside_its_outline(tmp_path):
    layout, image = hand_layout(), hand_image()
    image.paste(0, (105, 112, 140, 130))
    notched = replace(
        layout.regions[2], polygon=((10, 70), (140, 70), (140, 110), (100, 110), (100, 130), (10, 130))
    )
    layout = replace(layout, regions=(*layout.regions[:2], notched, *layout.regions[3:]))
    written(
        hand_store(tmp_path, {"a.png": {}}, layout=layout, image=image).query(role="body"),
        tmp_path / "crops",
        "crops",
    )
    crop = np.array(Image.open(tmp_path / "crops/a-r0003-text.png"))
    assert (crop[42:, 95:] == PAPER).all() and (crop[:40] == np.array(image)[70:110, 10:140]).all()
