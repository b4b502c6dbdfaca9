import datetime

import pytest

import broadsheet
from broadsheet.cli.where import conditions
from tests.results.stores import hand_store

ISO = ["1914-07-31", "1914-08-05", "1914-08-31", "1914-08", "1915-01-01", "1915", "undated", None]
AS_WRITTEN = [
    "31/07/1914",
    "05/08/1914",
    "31 Aug 1914",
    "August 1914",
    "1 January 1915",
    "1915",
    "undated",
    None,
]


def store_of(folder, dates, titles=None):
    pages = {f"{n}.png": {"date": date, "title": (titles or {}).get(n)} for n, date in enumerate(dates)}
    return hand_store(folder, pages, read=False)


def found(selection):
    return [int(name[0]) for name in selection.pages.page_id]


@pytest.fixture(scope="module", params=[ISO, AS_WRITTEN], ids=["iso", "as format 1 has them"])
def results(request, tmp_path_factory):
    return store_of(tmp_path_factory.mktemp("dates"), request.param)


@pytest.mark.parametrize(
    ("date", "pages"),
    [
        (1915, [4, 5]),
        ("1914", [0, 1, 2, 3]),
        ("1914-08", [1, 2, 3]),
        ("Aug 1914", [1, 2, 3]),
        ("5 August 1914", [1]),
        (datetime.datetime(1914, 8, 5, 12), [1]),
        (["1914-07", 1915], [0, 4, 5]),
        (("1914-08-06", "1915-01"), [2, 4]),
        ((None, "July 1914"), [0]),
        ((1914.0, 1914), [0, 1, 2, 3]),
        (("191", "191"), [0, 1, 2, 3, 4, 5]),
        ("undated", [6]),
        (None, [7]),
        (1800, []),
    ],
)
def test_a_year_or_month_matches_all_its_days(date, pages, results):
    assert found(results.query(date=date)) == pages


def test_dates_as_they_are_typed(results):
    assert found(results.query(**conditions(["date=1 Aug 1914..Jan 1915"]))) == [1, 2, 3, 4]
    assert found(results.query(**conditions(["date=1915.."]))) == [4, 5]
    assert found(results.query(**conditions(["date=1914-07", "date=1915"]))) == [0, 4, 5]
    assert results.query(date=1915).to_dask("pages").page_id.compute().tolist() == ["4.png", "5.png"]


@pytest.mark.parametrize(
    ("date", "words"),
    [
        ("06/08/1914", "may be 1914-08-06 or 1914-06-08"),
        ("1914-13-45", "not a date"),
        (("soon", None), "not a date"),
        ((1918, 1914), "backwards"),
    ],
)
def test_what_is_no_sure_date_is_refused(date, words, results):
    with pytest.raises(broadsheet.UsageError, match=words):
        results.query(date=date)


def test_an_ambiguous_column_names_the_cause_and_the_setting(tmp_path):
    results = store_of(tmp_path, ["05/08/1914", "06/08/1914", "1914-09-01"], {2: "Courier"})
    with pytest.raises(broadsheet.UsageError, match=r"05/08/1914.*--date-order"):
        found(results.query(date=1914))
    assert found(results.query(date=1914).query(title="Courier")) == [2]
    assert found(results.query(date="06/08/1914")) == [1]
