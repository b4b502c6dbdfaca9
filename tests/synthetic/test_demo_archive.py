import csv
import shutil

import numpy as np
from lxml import etree
from PIL import Image

from broadsheet.synthetic import demo as drawing
from tests.pages import needs_shared
from tests.results.schemas import schema


def words_of(alto):
    return list(etree.parse(alto).iterfind(".//{*}String"))


def test_the_archive_is_eight_pages_of_two_titles_with_the_strike_in_the_war_years(demo):
    with open(demo / "archive/pages.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 8
    assert {row["title"] for row in rows} == {"The Harbour Gazette", "The Valley Courier"}
    years = set()
    for row in rows:
        words = words_of((demo / "archive" / row["image"]).with_suffix(".xml"))
        assert len(words) > 500
        if sum(word.get("CONTENT").lower() == "strike" for word in words) > 2:
            years.add(row["date"][:4])
    assert years == {"1915", "1917"}


def test_the_alto_boxes_lie_on_the_ink_of_the_skewed_scan(demo):
    image = demo / "archive/gazette/1912-04-06/page-1.jpg"
    grey = np.asarray(Image.open(image))
    for word in words_of(image.with_suffix(".xml")):
        x, y, width, height = (int(word.get(name)) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        box = grey[y : y + height, x : x + width]
        assert max(edge.min() for edge in (box[:4], box[-4:], box[:, :4], box[:, -4:])) < 190


def test_only_a_page_that_lacks_its_image_or_alto_is_drawn_again(demo, tmp_path, monkeypatch):
    folder = shutil.copytree(demo / "archive", tmp_path / "archive")
    monkeypatch.setattr(drawing, "_installed", lambda names: None)  # a machine with no fonts
    (folder / drawing.SHOWPIECE).with_suffix(".xml").unlink()
    drawing.draw_archive(folder)
    files = [file.relative_to(folder) for file in folder.rglob("*") if file.is_file()]
    changed = {f for f in files if (folder / f).read_bytes() != (demo / "archive" / f).read_bytes()}
    assert {f.with_suffix(".tif").as_posix() for f in changed} <= {drawing.SHOWPIECE}
    assert "strike" in {
        word.get("CONTENT") for word in words_of((folder / drawing.SHOWPIECE).with_suffix(".xml"))
    }


@needs_shared
def test_the_alto_is_valid(demo):
    schema("alto-4-4.xsd").assertValid(etree.parse(demo / "archive/gazette/1912-04-06/page-1.xml"))
