import pickle
import struct
import tarfile
import zipfile
from collections import Counter
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadsheet import PageError
from broadsheet.archive import source as sources
from broadsheet.archive.bundles import enter, location, members
from broadsheet.archive.reopen import Sources
from broadsheet.archive.source import Unreachable, fetch, open_source
from broadsheet.files.location import Location
from tests.archive.files import contents, found, tarred, tile, write, zipped
from tests.pages import write_issue

PACKERS = {
    "stored.zip": partial(zipped, method=zipfile.ZIP_STORED),
    "deflated.ZIP": zipped,
    "bzip2.zip": partial(zipped, method=zipfile.ZIP_BZIP2),
    "lzma.cbz": partial(zipped, method=zipfile.ZIP_LZMA),
    "pax.tar": tarred,
    "gnu.tar": partial(tarred, format=tarfile.GNU_FORMAT),
    "misnamed.zip": tarred,
}
LONG = "deep/" + "é" * 80 + "/b [1].png"
PAGES = {"1.pdf": tile(10, "PDF"), "a.png": tile(20), LONG: tile(30), "nameless": tile(40)}


def shade(source):
    with open_source(pickle.loads(pickle.dumps(source.location))) as document:
        return round(document.page(0).grey(60).mean())


def row(source, page=1, count=1):
    return {
        "page_id": source.page_id(page - 1, count),
        "source": str(source.location),
        "source_page": page,
        "source_pages": count,
        "source_stamp": source.stamp,
        "width": 40,
        "height": 60,
    }


@pytest.mark.parametrize("name", PACKERS)
def test_a_bundle_is_a_folder(name, tmp_path):
    write(tmp_path, {name: PACKERS[name](PAGES | {"a.xml": b"<alto/>", "__MACOSX/._a.png": b"x"})})
    shades = dict(zip((f"{name}/{page}" for page in PAGES), (10, 20, 30, 40)))
    for input in (tmp_path, tmp_path / name, tmp_path / "*.*"):
        pages = found(input, passed_over=(passed_over := Counter()))
        assert {id: shade(source) for id, source in pages.items()} == shades
        assert passed_over == {".xml": 1}
    assert set(found(tmp_path / name / "deep")) == {LONG.removeprefix("deep/")}
    assert set(found(tmp_path / name / "**/*.png")) == {"a.png", LONG}
    assert shade(found(tmp_path / name / "a.png")["a.png"]) == 20


@given(st.sampled_from(list(PACKERS)), st.lists(st.integers(0, 5000), min_size=1, max_size=4), st.booleans())
def test_members_come_out_as_they_went_in(tmp_path_factory, name, sizes, noisy):
    rng = np.random.default_rng(sizes)
    files = {str(n): rng.bytes(size) if noisy else bytes(size) for n, size in enumerate(sizes)}
    file = write(tmp_path_factory.mktemp("in"), {name: PACKERS[name](files)}) / name
    folder = enter(Location.of(file), file.stat().st_size, "")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(location, "_LEAST_PIECE", 600)
        assert {member: b"".join((folder / member).pieces(1)) for member in folder.names()} == files
        assert (folder / "0").read(700) == files["0"][:700]


@pytest.mark.parametrize("name", ["deflated.ZIP", "pax.tar"])
def test_a_row_gives_its_page_and_the_file_beside_it_even_after_a_move(name, tmp_path):
    write(tmp_path / "in", {name: PACKERS[name]({"x/a.tif": tile(50, "TIFF", 3), "x/a.xml": b"<alto/>"})})
    third = row(found(tmp_path / "in")[f"{name}/x/a.tif"], 3, 3)
    (tmp_path / "in").rename(tmp_path / "moved")
    with pytest.raises(Unreachable, match="is missing"), Sources().scan(third):
        pass
    moved = Sources(Location.of(tmp_path / "moved"))
    with moved.scan(third) as scan:
        assert scan.grey(60).mean() == 52
    folder = moved.locate(third).parent
    assert folder.names() == ["a.tif", "a.xml"] and (folder / "a.xml").read() == b"<alto/>"
    with pytest.raises(FileNotFoundError):
        (folder / "b.xml").read()


def test_a_folder_may_be_named_like_a_bundle(tmp_path):
    write(tmp_path, {"old.zip/a.png": tile(5)})
    with Sources().scan(row(found(tmp_path)["old.zip/a.png"])) as scan:
        assert scan.grey(60).mean() == 5


def test_a_manifest_may_name_a_bundle_or_a_page_in_one(tmp_path):
    rows = b"image,title\na.zip,Post\nb.tar/a.png,Mail\nb.tar/gone.png,Mail\n"
    write(tmp_path, {"a.zip": zipped({"1.png": tile(1)}), "b.tar": tarred(PAGES), "list.csv": rows})
    assert {
        name: (s.metadata, s.problem or shade(s)) for name, s in found(tmp_path / "list.csv").items()
    } == {
        "a.zip/1.png": ({"title": "Post"}, 1),
        "b.tar/a.png": ({"title": "Mail"}, 20),
        "b.tar/gone.png": ({"title": "Mail"}, "the file does not exist"),
    }


def test_an_issue_in_a_bundle_is_an_issue(tmp_path):
    write_issue(tmp_path / "batch/1900010201", ["1"])
    write(tmp_path / "batch/1900010201", {"1.pdf": tile(), "1.jp2": tile(), "1/note.txt": b""})
    write(tmp_path / "in", {"b.tar": tarred(contents(tmp_path / "batch"))})
    assert {name: s.metadata["lccn"] for name, s in found(tmp_path / "in").items()} == {
        "b.tar/1900010201/1.jp2": "sn1"
    }


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_names_stay_inside_the_bundle_and_apart(tmp_path):
    names = ["../../up.png", "/abs.png", "dos\\a.png", "twice.png", "twice.png", "mac-XX.png"]
    data = zipped([(name, tile(n)) for n, name in enumerate(names)]).replace(b"XX.png", "é.png".encode())
    links = tarred({"./a.png": tile(9), "b/same.png": "../a.png", "out.png": "/somewhere/else.png"})
    pages = found(write(tmp_path, {"z.zip": data, "t.tar": links}))
    assert "link" in pages.pop("t.tar/out.png").problem
    assert {name[6:]: shade(source) for name, source in pages.items()} == {
        **{"__/__/up.png": 0, "abs.png": 1, "dos/a.png": 2, "twice.png": 3, "twice~5.png": 4, "mac-é.png": 5},
        **{"a.png": 9, "b/same.png": 9},
    }


def in_directory(data, offset, format, value):
    """The ZIP with a field of its last member's directory entry changed."""
    struct.pack_into(format, data := bytearray(data), data.rindex(b"PK\1\2") + offset, value)
    return bytes(data)


ONE = {"a.png": tile()}


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("b.tar.gz", tarred(ONE, "w:gz"), "compressed TAR"),
        ("b.tar", tarred(ONE, "w:xz"), "compressed TAR"),
        ("b.7z", b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        ("b.zip", in_directory(zipped(ONE), 8, "<H", 1), "password"),
        ("b.zip", zipped(ONE)[:-30], "truncated"),
        ("b.zip", b"", "empty"),
        ("b.tar", b"words" * 200, "not a ZIP or TAR"),
        ("b.zip", in_directory(zipped(ONE), 24, "<I", 2 << 30), "100 times its own size"),
        ("b.zip/c.tar", zipped({"c.tar": tarred(ONE)}), "inside a bundle"),
        ("b.zip/a.png", in_directory(zipped(ONE), 10, "<H", 9), "Deflate64"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_done_is_refused_by_name(name, data, cause, tmp_path):
    file = write(tmp_path, {name.partition("/")[0]: data}) / name.partition("/")[0]
    for input in (tmp_path, file):
        ((refused, source),) = found(input).items()
        assert refused == name and cause in source.problem


@pytest.mark.parametrize("name", ["stored.zip", "pax.tar"])
def test_limits_on_members_and_their_size(name, tmp_path, monkeypatch):
    write(tmp_path, {name: PACKERS[name](PAGES)})
    monkeypatch.setattr(members, "MAX_MEMBER_BYTES", 500)
    assert [id for id, source in found(tmp_path).items() if source.problem] == [f"{name}/1.pdf"]
    monkeypatch.setattr(members, "MAX_MEMBERS", 3)
    assert "limit of 3 members" in found(tmp_path)[name].problem


@pytest.mark.parametrize("kept", [1024, 1100, 1560])
def test_a_cut_tar_keeps_its_whole_pages_and_owns_up_to_the_rest(kept, tmp_path):
    pages = found(write(tmp_path, {"b.tar": tarred({"1.png": tile(1), "2.png": tile(2)})[:kept]}))
    assert shade(pages.pop("b.tar/1.png")) == 1
    assert "b.tar" in pages and all("truncated" in source.problem for source in pages.values())


def test_a_damaged_or_replaced_member_is_never_taken_for_the_page(tmp_path):
    write(tmp_path, {"b.zip": zipped(ONE, zipfile.ZIP_STORED), "b.tar": tarred(ONE)})
    listed = found(tmp_path)
    other = {"a.png": tile(7)}
    write(tmp_path, {"b.zip": zipped(other, zipfile.ZIP_STORED), "b.tar": tarred(other, mtime=2)})
    for name, source in listed.items():
        with pytest.raises(PageError, match=r"damaged|changed"):
            shade(source)
        assert found(tmp_path)[name].stamp != source.stamp


@pytest.mark.parametrize("name", ["deflated.ZIP", "pax.tar"])
def test_adding_a_member_leaves_the_others_unchanged(name, tmp_path):
    before = found(write(tmp_path, {name: PACKERS[name](ONE)}))[f"{name}/a.png"]
    after = found(write(tmp_path, {name: PACKERS[name]({"0.png": tile(1)} | ONE)}))[f"{name}/a.png"]
    assert before.stamp == after.stamp


def test_a_large_member_waits_on_disk_for_its_next_page(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "LARGE_BYTES", 100)
    data = tile(0, "TIFF", 3)
    pages = found(write(tmp_path, {"b.zip": zipped({"a.tif": data, "zeros.tif": bytes(999)})}))
    with pytest.raises(PageError, match="not a JPEG"):
        fetch(pages["b.zip/zeros.tif"].location)
    first = fetch(pages["b.zip/a.tif"].location, "1")
    (tmp_path / "b.zip").unlink()
    with open_source(pages["b.zip/a.tif"].location, "1") as document:
        assert document.page(2).grey(60).mean() == 2
    assert first.read() == data


@pytest.mark.parametrize("name", ["stored.zip", "pax.tar"])
def test_on_s3_a_page_costs_one_request_for_its_own_bytes(name, s3, monkeypatch):
    files = {f"{n}.bmp": tile(n, "BMP", size=(400, 600)) for n in range(5)}
    s3.put(f"in/{name}", PACKERS[name](files))
    fetched, read_range = [], location.read_range
    monkeypatch.setattr(location, "read_range", lambda *a: fetched.append(read_range(*a)) or fetched[-1])
    pages = found(s3 / "in", options=s3.options)
    assert sum(map(len, fetched)) < 100_000
    s3.requests.clear()
    assert [shade(source) for source in pages.values()] == list(range(5))
    assert len(s3.requests) == 5 and max(map(len, fetched)) < len(files["0.bmp"]) + 1000
    assert Sources(None, s3.options).locate(row(pages[f"{name}/3.bmp"])).read() == files["3.bmp"]
