import os
from collections import Counter

import pytest

from tests.archive.files import contents, found, tile, write
from tests.pages import ROOT, SHARED, needs_shared, save, write_issue


def test_litter_sidecars_and_the_store_are_passed_over(tmp_path):
    pages = {"a.JPG", "deep/er/é [1] #2 %20.png", "0001", ".hidden.png"}
    for name in [*pages, "._a.JPG", "__MACOSX/a.png", "Thumbs.db", ".DS_Store", "out/pages/x.png"]:
        save(tmp_path / name, format="PNG")
    for name in ("a.xml", "README", "b.XML", "notes.docx", "c.heic"):
        (tmp_path / name).write_text("words")
    (tmp_path / "deep/loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert set(found(tmp_path, tmp_path / "out", passed_over=(others := Counter()))) == pages
    assert others == {".xml": 2, ".docx": 1, ".heic": 1, "no suffix": 2}


@pytest.mark.parametrize("where", ["disk", "s3"])
def test_our_own_output_is_not_input_though_it_lies_among_the_scans(where, tmp_path, request):
    scans = ["a.png", "lookalike/a-r0001-text.png", "lookalike/a.image.png", "site/pages/0001.jpg"]
    scans += ["new/scan.png", "new/pages/0001.jpg", "old/pages/scan.jpg"]
    ours = ["new/x/a-s0001-story.png", "new/a.image.png", "old/pages/0001/3-4.jpg", "old/pages/0001-card.jpg"]
    ours += ["crops/x/a-r0002-picture.png", "coco/x/a.image.tif", "b.image.png"]
    marks = {
        "new/.broadsheet-export": b"",
        "old/index.html": b'<meta name="generator" content="Broadsheet">',
        "site/index.html": b"<html>",
        "crops/index.csv": b'"file","page_id"',
        "coco/coco.json": b"Layout found by Broadsheet",
        "b.xml": b"<Creator>Broadsheet 0.2.0</Creator>",
    }
    store = {f"earlier/{name}": data for name, data in contents(ROOT / "tests/store/format-1").items()}
    input, options = write(tmp_path, dict.fromkeys(scans + ours, tile()) | marks | store), None
    if where == "s3":
        (s3 := request.getfixturevalue("s3")).upload(tmp_path, "in")
        input, options = s3 / "in", s3.options
    assert set(found(input, options=options, passed_over=(others := Counter()))) == set(scans)
    assert others == {"Broadsheet's own": len(ours), ".html": 2, ".csv": 1, ".json": 1, ".xml": 1}


def test_a_file_named_like_a_page_of_another_keeps_apart_from_it(tmp_path):
    write(tmp_path, {"x/a.tif": tile(0, "TIFF", 2), "b.tif": tile(0, "TIFF")})
    write(tmp_path, dict.fromkeys(["x/a.tif#2", "x/a.tif#3", "b.tif#1", "c.tif#2"], tile()))
    (tmp_path / "list.csv").write_text("image\nx/a.tif\nx/a.tif#2")
    assert set(found(tmp_path)) == {"x/a.tif", "x/./a.tif#2", "x/a.tif#3", "b.tif", "b.tif#1", "c.tif#2"}
    assert set(found(tmp_path / "list.csv")) == {"x/a.tif", "x/./a.tif#2"}


def test_globs_and_names_that_look_like_them(tmp_path):
    for name in ("1901/a.png", "1901/x/b.png", "1902/c.jpg", "reel [2]/d[1].png"):
        save(tmp_path / name)
    assert set(found(tmp_path / "*/*.png")) == {"1901/a.png", "reel [2]/d[1].png"}
    assert set(found(tmp_path / "1901/**/*.png")) == {"a.png", "x/b.png"}
    assert set(found(tmp_path / "190[12]")) == {"1901/a.png", "1901/x/b.png", "1902/c.jpg"}
    assert set(found(tmp_path / "reel [2]")) == set(found(tmp_path / "reel [2]/*.png")) == {"d[1].png"}
    assert set(found(tmp_path / "reel [2]/d[1].png")) == {"d[1].png"}


def test_an_issue_gives_each_page_once_from_its_best_image(tmp_path):
    issue = tmp_path / "00000000001/1900010201"
    write_issue(issue, ["9", "8", "7"])
    for name in ("9.pdf", "9.jp2", "9.tif", "8.pdf", "8.jp2", "../target.tif"):
        save(issue / name, format="PNG")
    (issue / "../00000000001.xml").write_text(
        '<mets TYPE="urn:library-of-congress:ndnp:mets:microfilmReel"/>'
    )
    pages = [(s.location.name, s.metadata["sequence"], bool(s.problem)) for s in found(tmp_path).values()]
    assert pages == [("9.tif", 1, False), ("8.jp2", 2, False), ("7.pdf", 3, True)]


def test_mets_with_entities_is_not_read_and_its_pages_are_not_lost(tmp_path):
    write_issue(tmp_path / "1900010201", ["1"], '<!DOCTYPE mets [<!ENTITY a "b">]>')
    for name in ("1.pdf", "1.jp2"):
        save(tmp_path / "1900010201" / name, format="PNG")
    mets, page = found(tmp_path).values()
    assert "entities" in mets.problem and page.name == "1900010201/1.jp2"


@needs_shared
@pytest.mark.parametrize("entry", ["", "17082901001_batch.xml"])
def test_the_real_batch_is_two_pages(entry):
    issue = {
        "title": "The Park Record (Park City, UT)",
        "lccn": "sn85058233",
        "date": "1935-08-02",
        "edition": 1,
    }
    pages = [
        (s.location.name, s.metadata) for s in found(SHARED / "formats/ndnp/batch_local" / entry).values()
    ]
    assert pages == [("1292.jp2", issue | {"sequence": 1}), ("1289.jp2", issue | {"sequence": 2})]
