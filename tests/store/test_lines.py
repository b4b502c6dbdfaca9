import warnings

import duckdb
import pytest
import zarr

import broadsheet
from broadsheet.store.lines import read_lines
from broadsheet.store.parts import list_parts
from broadsheet.store.paths import lines_path, words_path, zarr_path
from broadsheet.store.records import stories_of
from tests.pages import save
from tests.store.layouts import story_layout, write_store


@pytest.fixture
def store(tmp_path):
    return write_store(tmp_path / "out", {"a.png": story_layout(), "b.png": story_layout()})


def test_lines_and_stories_come_back_as_they_were(store):
    layout, (part,) = story_layout(), list_parts(store)
    page = part.read("pages").to_pylist()[0]
    assert (page["lines"], page["stories"], page["sheet_polygon"][2]) == (4, 2, [100, 200])
    assert read_lines(store, page) == layout.lines
    assert stories_of(part.read("stories").to_pylist()[:2], layout.regions) == layout.stories
    (store / lines_path(page["zarr_path"])).delete()
    with pytest.raises(broadsheet.BroadsheetError, match="damaged"):
        read_lines(store, page)


def test_duckdb_joins_lines_to_the_catalog(store):
    rows = duckdb.sql(
        f"""select role, s.kind, s.share, s.regions, s.lines, baseline from '{store}/lines/*.parquet'
        join '{store}/catalog/regions/*.parquet' using (page_id, region_id, story_id)
        join '{store}/catalog/stories/*.parquet' s using (page_id, story_id)
        where page_id = 'b.png' order by line_id"""
    ).fetchall()
    assert [row[0] for row in rows] == ["headline", "body", "body"]
    assert rows[0][1:] == ("story", 0.3, 2, 3, [[0, 38], [100, 38]])


def test_a_page_is_six_objects_and_zarr_walks_the_pages_without_a_warning(store, tmp_path):
    key = zarr_path("a.png").removeprefix("pages/")
    assert sum(key in str(file) for file in (tmp_path / "out").rglob("*") if file.is_file()) == 6
    with warnings.catch_warnings(action="error"):
        members = dict(zarr.open_group(store.path, mode="r")["pages"].members(max_depth=None))
    assert sum(isinstance(member, zarr.Array) for member in members.values()) == 4


def test_a_page_that_fails_keeps_no_lines_or_words(run, tmp_path):
    image, words = save(tmp_path / "in/a.png"), tmp_path / "out" / words_path(zarr_path("a.png"))
    run()
    words.parent.mkdir()
    words.write_text("old")
    assert run().skipped == 1 and words.exists()
    image.write_text("no longer an image")
    assert run().failed == 1 and not list((tmp_path / "out").glob("[lw]*/*.parquet"))
