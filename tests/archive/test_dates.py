from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadsheet import UsageError
from broadsheet.archive.dates import DateColumn, check_order, read_date, span
from broadsheet.archive.named_dates import date_in_path
from tests.archive.files import found, tile, write

SPELLINGS = {
    "1914-08-05": "1914-08-05|1914/8/5|1914.08.05|19140805|1914-08-05T10:30:00Z|1914-08-05 00:00:00.0+01:00|"
    "5 Aug 1914|05-AUG-1914|5th August, 1914|Wednesday, August 5, 1914|Aug. 5th 1914|the 5th of August 1914|"
    "5.8.1914|05. 08. 1914|5. VIII. 1914|Mittwoch, den 5. August 1914|5 août 1914|5 de agosto de 1914|"
    "1914年8月5日|５\u00a0Aug\u202f1914|[1914-08-05]|1914–08–05|5331|5331.0|5331,5|05Aug1914",
    "1914-08-25": "25/8/1914|8/25/1914|8/25/1914 12:00:00 AM|25081914|08.25.1914",
    "1914-03-01": "1er mars 1914|1. März 1914|Mar 1, 1914",
    "1914-08": "1914-08|1914/8|08/1914|Aug 1914|August, 1914|191408|1914-08-00|1914.08",
    "1914": "1914|1914.0|[1914]|1914-00-00",
    "1850-01-01": "-18260|1 Jan 1850",
    None: "undated|n.d.|1914-02-30|31/31/1914|1914-1918|Spring 1914|1914?|12|June-July 1914|0|9999999999",
}


@pytest.mark.parametrize("iso", SPELLINGS)
def test_the_usual_spellings(iso):
    for text in SPELLINGS[iso].split("|"):
        column = DateColumn([text])
        assert (column.iso(text), column.ambiguity, column.unread) == (iso, None, None if iso else text), text


def read(*texts, order=None):
    return list(map(DateColumn(texts, order).iso, texts))


def test_the_whole_column_settles_day_against_month():
    assert read("05/08/1914", "25/08/1914", None) == ["1914-08-05", "1914-08-25", None]
    assert read("05/08/1914", "08/25/1914") == ["1914-05-08", "1914-08-25"]
    assert read("05.08.1914", "08.25.1914") == ["1914-05-08", "1914-08-25"]
    assert read("05/08/1914", "08/08/1914", "1914-08-25") == [None, "1914-08-08", "1914-08-25"]
    assert read("05/08/1914", "25/08/1914", "08/25/1914") == [None, "1914-08-25", "1914-08-25"]
    assert read("05/08/1914", "25/08/1914", order="mdy") == ["1914-05-08", "1914-08-25"]


def test_what_stays_open_is_named_with_what_settles_it():
    assert all(part in DateColumn(["1/2/1914"]).ambiguity for part in ("'1/2/1914'", "--date-order dmy"))
    assert "four digits" in DateColumn(["5-Aug-14"]).ambiguity
    assert [check_order(order) for order in ("DMY", "MM/DD/YYYY", "day-first")] == ["dmy", "mdy", "dmy"]
    with pytest.raises(UsageError, match="dmy"):
        check_order("european")


def test_a_number_is_a_year_or_a_serial_by_its_neighbours():
    assert read("1915", "5331") == ["1915", "1914-08-05"]
    assert read("1915", "2200") == ["1905-03-29", "1906-01-08"]
    assert read_date("5331") is None


@given(
    st.lists(st.dates(date(1620, 1, 1), date(2040, 1, 1)), min_size=1),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%m-%d-%Y", "%d.%m.%Y", "%a %d %b %Y", "%B %d, %Y", "%Y%m%d"]),
)
def test_a_column_is_read_rightly_or_called_ambiguous(days, form):
    column = DateColumn(day.strftime(form) for day in days)
    for day in days:
        iso = column.iso(day.strftime(form))
        assert iso == day.isoformat() or (iso is None and column.ambiguity and max(d.day for d in days) <= 12)


def test_a_year_or_a_month_spans_its_days():
    assert [span(iso)[1] for iso in ("1900", "1900-02", "1904-02")] == [
        "1900-12-31",
        "1900-02-28",
        "1904-02-29",
    ]


PATHS = {
    "1914-08-05": "1914-08-05.jpg|gazette_1914_08_05_p01.tif|nzz_19140805.jpg|1914/08/05/1.jpg|"
    "1914/0805/1.jpg|"
    "1913/1914-08-05/0012.jp2|Post 5 Aug 1914.pdf|August 5, 1914/p1.png|05.08.1914.pdf|1914080501/7.tif|"
    "b.zip/1914-08-05/1.jpg|1914-08-05.zip/1.jpg|1914/August/05/1.jpg|1914-08-05/IMG_20190302_101500.jpg|"
    "1914-08-05_1914-08-12.pdf|delivery 2019-03-02/sn85058233/1914-8-5-2.jpg",
    "1914-08": "1914-08/1.jpg|1914/08/05.jpg|gazette-1914-08.pdf|Aug 1914/1.jpg",
    "1914": "1914/0001.jpg|gazette/1914/issue 12/1890.jp2",
    None: "1914.jpg|00001914.tif|p1914.jp2|19141305.jpg|219140805.jpg|Sun 1914.pdf|20990101.jpg|"
    "1914-15/1.jpg|IMG_20190302.jpg|17082901001/1.jpg|05-08-1914.jpg|1914-02-30.jpg|mayor 1914.jpg",
}


@pytest.mark.parametrize("iso", PATHS)
def test_only_a_plain_date_is_taken_from_a_path(iso):
    for path in PATHS[iso].split("|"):
        assert date_in_path("/2020-01-01/scans", path) == iso, path


def test_the_folder_that_is_run_counts_and_an_ambiguous_name_is_pointed_out(tmp_path):
    write(tmp_path, {"1914/08/05/1.png": tile(), "other/05-08-1914.png": tile()})
    assert found(tmp_path / "1914/08/05")["1.png"].metadata == {"date": "1914-08-05"}
    with pytest.warns(match="05-08-1914.png.*--date-order"):
        assert not found(tmp_path / "other")["05-08-1914.png"].metadata
    assert found(tmp_path / "other", date_order="mdy")["05-08-1914.png"].metadata == {"date": "1914-05-08"}
