import datetime
import shutil

import pandas as pd
import pytest
from PIL import Image

import broadsheet
from broadsheet.store.parts import Part
from tests.pages import catalog, save, save_archive

NASTY = "<img src=x onerror=alert(1)>'\".png"


@pytest.fixture(scope="module")
def results(demo):
    return broadsheet.open(demo / "store")


@pytest.mark.parametrize(
    ("filters", "plainly"),
    [
        ({"kind": "picture", "min_share": 0.02}, "kind == 'picture' and share >= 0.02"),
        ({"kind": ["rule", "text"], "max_area": 900}, "kind != 'picture' and area <= 900"),
        ({"min_width": 500, "min_confidence": 0.9}, "x1 - x0 >= 500 and confidence >= 0.9"),
        ({"date": ("1914", "1917")}, "'1914' < date < '1918'"),
        ({"date": (1917, None)}, "date > '1917'"),
        ({"date": (None, datetime.date(1915, 9, 18))}, "date < '1916'"),
        ({"title": "The Valley Courier", "kind": "text"}, "title == 'The Valley Courier' and kind == 'text'"),
    ],
)
def test_a_query_equals_filtering_by_hand(filters, plainly, results, demo):
    everything = catalog(demo / "store", "regions").merge(
        catalog(demo / "store")[["page_id", "title", "date"]]
    )
    expected, selection = (
        everything.query(plainly).drop(columns="polygon").reset_index(drop=True),
        results.query(**filters),
    )
    assert 0 < len(expected) == selection.count() < len(everything)
    pd.testing.assert_frame_equal(selection.regions.drop(columns="polygon"), expected)
    assert selection.pages.page_id.tolist() == expected.page_id.unique().tolist()
    assert sum(len(page.regions) for page in selection) == len(expected)
    assert (
        selection.to_dask().groupby("title").area.sum().compute().to_dict()
        == expected.groupby("title").area.sum().to_dict()
    )


def test_dask_frames_keep_polygons_and_bear_an_empty_selection(results):
    assert results.to_dask().head(1).polygon[0][0].shape == (2,)
    assert len(results.to_dask("pages")) == 8 and len(results.query(title="None such").to_dask()) == 0


def test_values_stay_text_and_wrong_names_get_a_suggestion(results):
    assert results.query(title="x' or 1=1 --").regions.empty
    for filters, words in (
        ({"min_shar": 1}, "'min_share'"),
        ({"kind": "pictures"}, "'picture'"),
        ({"min_share": 25}, "0 to 1"),
    ):
        with pytest.raises(broadsheet.UsageError, match=words):
            results.query(**filters)
    with pytest.raises(KeyError, match="no page 'absent'"):
        results.page("absent")


def test_nothing_is_read_that_is_not_needed(demo, monkeypatch):
    read, tables = Part.read, []
    monkeypatch.setattr(
        Part, "read", lambda part, table, *rest: tables.append(table) or read(part, table, *rest)
    )
    selection = broadsheet.open(demo / "store").query(kind="picture", date="1800")
    assert tables == []
    assert selection.regions.empty and tables == ["pages"]


def test_a_page_gives_all_its_parts(results, demo):
    page = results.page("gazette/1915-09-18/page-2.png")
    source = Image.open(demo / "archive" / page.page_id)
    layout, region = broadsheet.segment(source), page.regions[2]
    assert (
        page.regions == layout.regions
        and (page.mask == layout.mask).all()
        and (page.labels == layout.labels).all()
    )
    assert page.image().tobytes() == source.tobytes() and max(page.overlay(500).size) == 500
    assert page.crop(region) == page.crop(3) == source.crop((region.x0, region.y0, region.x1, region.y1))
    assert page.info["stray_ink"] < 0.03 < 0.8 < page.info["confidence"]


def test_regions_ahead_of_their_pages_are_not_shown_during_a_run(run, tmp_path):
    save_archive(tmp_path / "in", 2)
    run()
    part = Part(broadsheet.open(tmp_path / "out")._catalog.store, "part-000001")
    part.write("pages", part.read("pages").slice(0, 1))
    results = broadsheet.open(tmp_path / "out")
    assert set(results.regions.page_id) == set(results.pages.page_id) and len(results.pages) == 1


def test_moved_sources_are_explained_and_found_again(run, tmp_path):
    save(tmp_path / "in/deep/a.png")
    run()
    shutil.move(tmp_path / "in", tmp_path / "moved")
    page = broadsheet.open(tmp_path / "out").page("deep/a.png")
    assert page.mask.any() and "has moved" in page._repr_html_()
    with pytest.raises(broadsheet.PageError, match=r"in/deep/a\.png is missing.*sources="):
        page.image()
    assert broadsheet.open(tmp_path / "out", sources=tmp_path / "moved").page("deep/a.png").image().size == (
        300,
        400,
    )
    save(tmp_path / "in/deep/a.png", size=(320, 400))
    with pytest.raises(broadsheet.PageError, match="changed since the run"):
        page.overlay()


def test_notebook_html_shows_pictures_and_escapes_names(run, tmp_path):
    save(tmp_path / "in" / NASTY)
    run()
    results = broadsheet.open(tmp_path / "out")
    page = results.page(NASTY)
    assert "1 done" in results._repr_html_()
    for shown in (page, page.regions[0], results.query(min_area=1)):
        html = shown._repr_html_()
        assert "data:image/jpeg" in html and "&lt;img src=x" in html and "<img src=x" not in html
