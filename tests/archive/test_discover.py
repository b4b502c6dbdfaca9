import os

import pytest

from broadsheet import UsageError
from broadsheet.archive.discover import discover
from broadsheet.files.location import Location
from tests.pages import SHARED, needs_shared, save, write_issue


def found(input, out=None):
    return {source.name: source for source in discover(Location.of(input), out and Location.of(out))}


def test_litter_sidecars_and_the_store_are_passed_over(tmp_path):
    pages = {"a.JPG", "deep/er/é [1] #2 %20.png", "0001", ".hidden.png"}
    for name in [*pages, "._a.JPG", "__MACOSX/a.png", "Thumbs.db", ".DS_Store", "out/pages/x.png"]:
        save(tmp_path / name, format="PNG")
    for name in ("a.xml", "README", "notes.docx"):
        (tmp_path / name).write_text("words")
    (tmp_path / "deep/loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert set(found(tmp_path, tmp_path / "out")) == pages


def test_globs_and_names_that_look_like_them(tmp_path):
    for name in ("1901/a.png", "1901/x/b.png", "1902/c.jpg", "reel [2]/d[1].png"):
        save(tmp_path / name)
    assert set(found(tmp_path / "*/*.png")) == {"1901/a.png", "reel [2]/d[1].png"}
    assert set(found(tmp_path / "1901/**/*.png")) == {"a.png", "x/b.png"}
    assert set(found(tmp_path / "190[12]")) == {"1901/a.png", "1901/x/b.png", "1902/c.jpg"}
    assert set(found(tmp_path / "reel [2]")) == set(found(tmp_path / "reel [2]/*.png")) == {"d[1].png"}
    assert set(found(tmp_path / "reel [2]/d[1].png")) == {"d[1].png"}


CLEAN = 'image,title\nscans/é.png,"Zürich, Post"\nb.png,007\n'


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("/", "\\").encode(),
        CLEAN.replace("é", "e\u0301").encode(),
        "PATH; Title \nscans/é.png;Zürich, Post\n;\n\n./b.png;007".encode(),
        "Our scans\n\nImage\tTitle\t\nscans/é.png\tZürich, Post\t\nb.png\t007\t\n".encode(),
    ],
)
def test_manifests_as_people_save_them(data, tmp_path):
    for name in ("scans/é.png", "b.png"):
        save(tmp_path / name)
    (tmp_path / "pages.CSV").write_bytes(data)
    assert {
        name: (source.metadata, source.problem) for name, source in found(tmp_path / "pages.CSV").items()
    } == {
        "scans/é.png": ({"title": "Zürich, Post"}, None),
        "b.png": ({"title": "007"}, None),
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,title\na.png,x", "no column named 'image' or 'path'"),
        ("image,Title,title\na.png,x,y", "two columns named 'title'"),
        ("image,title\na.png,x\nb.png,Post, The", "line 3 has more cells"),
        ("image,title\n,x", "line 2 has nothing"),
        ('image,title\na.png,"x\nb.png,y\n', "line 2 is not valid CSV"),
    ],
)
def test_an_ambiguous_manifest_is_explained(text, cause, tmp_path):
    (tmp_path / "pages.csv").write_text(text)
    with pytest.raises(UsageError, match=rf"pages\.csv.*{cause}"):
        found(tmp_path / "pages.csv")


def test_mixed_encodings_are_refused_and_odd_dates_are_pointed_out(tmp_path):
    (tmp_path / "pages.csv").write_bytes("image\né.png\n".encode() + "ü.png".encode("cp1252"))
    with pytest.raises(UsageError, match="mixes UTF-8"):
        found(tmp_path / "pages.csv")
    (tmp_path / "pages.csv").write_text("image,date\na.png,01/02/1914")
    with pytest.warns(match="01/02/1914"):
        found(tmp_path / "pages.csv")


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
