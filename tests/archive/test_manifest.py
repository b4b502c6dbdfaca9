import io
from datetime import date

import openpyxl
import pytest

from broadsheet import UsageError
from tests.archive.files import found, tile, write
from tests.pages import save

ROWS = [["scans/é.png", "Zürich, Post"], ["b.png", "007"]]


def workbook(*sheets):
    book = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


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
        CLEAN.replace("é", "e\u0301").replace("ü", "u\u0308").encode(),
        CLEAN.replace("image", "File Name").encode(),
        CLEAN.replace(" ", "\u00a0").replace("png,", "png\u00a0,\u00a0").encode(),
        CLEAN.replace("\n", " \n").encode(),
        f"```csv\nsep=,\nFile,export.csv\nMade,today\n{CLEAN.replace('image', 'file')}Total,2\n```".encode(),
        workbook(
            [["Read me"]], [[], [None, "filename", "Title"], [None, *ROWS[0]], [None, *ROWS[1], "a note"]]
        ),
        workbook([["file", "title"], ROWS[0]], [["title", "image"], ["(text)"], ROWS[1][::-1]]),
        "PATH; Title \nscans/é.png;Zürich, Post\n;\n\n./b.png;007".encode(),
        "Our scans\n\nImage\tTitle\t\nscans/é.png\tZürich, Post\t\nb.png\t007\t\n".encode(),
    ],
    ids=lambda data: "",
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
        ("scan,title\na.png,x", "no column named 'image' or 'path'"),
        ("image,Title,title\na.png,x,y", "two columns named 'title'"),
        ("image,title\na.png,x\nb.png,Post, The", "line 3 has more cells"),
        ("image,title\na.png,x\nb.png,y\0\0\0\0", "line 3 holds a NUL"),
        ("image,title\na.png,x\0", "line 2 holds a NUL"),
        ("PK\3\4 cut short", "not an .xlsx workbook"),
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
    with pytest.warns(match="01/02/1914.*--date-order"):
        found(tmp_path / "pages.csv")


def test_a_workbook_gives_what_its_cells_show(tmp_path):
    dates = [date(1914, 8, 5), date(1851, 3, 2), 1915, 5331, "25/8/1914", "6/8/1914"]
    write(
        tmp_path,
        {"l.xlsx": workbook([["file", "date", "no"], *([f"{n}.png", d, 2.0] for n, d in enumerate(dates))])},
    )
    assert [source.metadata for source in found(tmp_path / "l.xlsx").values()] == [
        {"date": iso, "no": "2"}
        for iso in ("1914-08-05", "1851-03-02", "1915", "1914-08-05", "1914-08-25", "1914-08-06")
    ]
    write(tmp_path, {"l.xlsx": workbook([["file", "title"], [None, "Post"]])})
    with pytest.raises(UsageError, match=r"l.xlsx, sheet 'Sheet', row 2 has nothing in its 'file'"):
        found(tmp_path / "l.xlsx")


def test_dates_that_stay_open_are_kept_as_written_until_the_order_is_given(tmp_path):
    (tmp_path / "pages.csv").write_text("image,date\na.png,01/02/1914\nb.png,undated")
    for order, first in ((None, "01/02/1914"), ("dmy", "1914-02-01"), ("mdy", "1914-01-02")):
        with pytest.warns() as caught:
            dates = [s.metadata["date"] for s in found(tmp_path / "pages.csv", date_order=order).values()]
        assert dates == [first, "undated"] and len(caught) == 1 + (order is None)


def test_a_bare_list_finds_names_with_or_without_their_no_break_spaces(tmp_path):
    write(
        tmp_path,
        {"a 1.png": tile(), "b\u00a02.png": tile(), "list.txt": "a\u00a01.png\n./b\u00a02.png\n".encode()},
    )
    assert {name: s.problem for name, s in found(tmp_path / "list.txt").items()} == {
        "a 1.png": None,
        "b\u00a02.png": None,
    }
