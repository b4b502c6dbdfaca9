import shutil
from pathlib import Path

import numpy as np
import pytest

import broadsheet
from broadsheet.results.overlay import ROLE_COLOURS, story_colour
from tests.results.layouts import hand_layout
from tests.results.stores import HEADLINE, PAPER, STORY, hand_image, hand_store, on_its_side

FORMAT_1 = Path(__file__).parents[1] / "store/format-1"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    pages = {
        "a.png": {"title": "Gazette", "text": "mine"},
        "b.png": {"title": "Courier", "role": "supplement"},
    }
    return hand_store(tmp_path_factory.mktemp("stories"), pages)


def test_stories_have_their_text_and_their_pages_metadata(results):
    stories = results.stories
    assert stories[["page_id", "story_id", "kind"]].values.tolist()[:4] == [
        ["a.png", 1, "story"],
        ["a.png", 2, "story"],
        ["a.png", 3, "advert"],
        ["b.png", 1, "story"],
    ]
    assert stories.iloc[0][["headline", "text", "title", "input_text"]].tolist() == [
        HEADLINE,
        STORY,
        "Gazette",
        "mine",
    ]
    assert (
        results.count("stories") == 6
        and results.to_dask("stories").text.compute().tolist() == stories.text.tolist()
    )


@pytest.mark.parametrize(
    ("filters", "regions", "stories"),
    [
        ({"role": "headline"}, [2], [1]),
        ({"role": ["header", "table"]}, [1, 6], [2]),
        ({"kind": "picture"}, [4, 8], [1, 3]),
        ({"kind": "picture", "role": "advert"}, [8], [3]),
        ({"kind": "advert"}, [7, 8], [3]),
        ({"kind": ["advert", "rule"]}, [7, 8, 9], [3]),
        ({"kind": "story", "min_height": 50}, [3, 4], [1]),
        ({"kind": []}, [], []),
    ],
)
def test_regions_and_stories_are_chosen_by_role_and_kind(filters, regions, stories, results):
    selection = results.query(title="Gazette").query(**filters)
    assert (
        selection.regions.region_id.tolist()
        == [r.region_id for page in selection for r in page.regions]
        == regions
    )
    assert (
        selection.stories.story_id.tolist()
        == [s.story_id for page in selection for s in page.stories]
        == stories
    )


def test_a_manifests_role_column_can_still_be_queried(results):
    assert results.query(role="supplement").pages.page_id.tolist() == ["b.png"]


def test_a_number_matches_however_a_manifest_spelt_it(tmp_path):
    pages = {f"{n}.png": {"edition": cell} for n, cell in enumerate(["1", "1.0", "01", "10", "1a"])}
    results = hand_store(tmp_path, pages, read=False)
    assert results.query(edition=1).pages.edition.tolist() == ["1", "1.0", "01"]
    assert results.query(edition="1").pages.edition.tolist() == ["1", "1.0"]


def test_a_page_gives_back_its_layout_and_its_text(results):
    page, layout = results.page("a.png"), hand_layout()
    assert (page.regions, page.lines, page.stories, page.sheet) == (
        layout.regions,
        layout.lines,
        layout.stories,
        layout.sheet,
    )
    assert page.text.startswith(f"THE GAZETTE\n\n{STORY}\n\nWheat")
    assert [(story.headline, story.text) for story in page.stories][:2] == [
        (HEADLINE, STORY),
        (None, "Wheat 12 Barley 9"),
    ]
    html = page.stories[0]._repr_html_()
    assert "data:image/jpeg" in html and "&lt;b&gt;ends" in html and "<b>" not in html


def test_a_story_is_cropped_whole_and_alone(results):
    [page] = results.query(role="illustration", page_id="a.png")
    crop, source = np.array(page.crop(page.stories[0])), np.array(hand_image())
    assert (crop == source[40:195, 10:290]).all() and not page.lines
    assert page.crop(next(results.stories.itertuples())).tobytes() == crop.tobytes()
    page._pixels = source.copy()
    page._pixels[140:190, 20:130] = 0  # in the story's box, and in none of its regions
    assert (np.array(page.crop(page.stories[0]))[100:150, 10:120] == PAPER).all()
    assert not np.array(page.crop(page.stories[0], masked=False))[100:150, 10:120].any()


def test_crops_of_a_turned_page_are_upright(results, tmp_path):
    side, upright = on_its_side(tmp_path).page("side.png"), results.page("a.png")
    assert side.image().size == (400, 300) and side.text is None and side.stories[0].headline is None
    assert side.crop(3) == upright.crop(3) and side.crop(side.stories[0]) == upright.crop(upright.stories[0])


def test_overlays_by_role_and_by_story(results):
    page = results.page("a.png")
    for by, colour in (("role", ROLE_COLOURS["advert"]), ("story", story_colour(3))):
        assert page.overlay(by=by).getpixel((220, 340)) == pytest.approx(
            0.65 * 90 + 0.35 * np.array(colour), abs=1
        )
    with pytest.raises(broadsheet.UsageError, match="Did you mean 'story'"):
        page.overlay(by="stories")


def test_a_format_1_store_opens_unchanged_with_the_new_columns_null(tmp_path):
    store = shutil.copytree(FORMAT_1, tmp_path / "store")
    before = {file: file.read_bytes() for file in store.rglob("*") if file.is_file()}
    results = broadsheet.open(store)
    assert len(results.regions) and results.regions[["role", "story_id"]].isna().all(axis=None)
    assert results.pages[["orientation", "lines", "stories", "model_hash"]].isna().all(axis=None)
    assert results.stories.empty and "headline" in results.stories
    assert (
        results.query(role="body").count()
        == results.query(kind="story").count()
        == 0
        < results.query(kind="text").count()
    )
    [page] = results.query(status="done")
    assert (page.lines, page.stories, page.text, page.orientation) == ((), (), None, 0)
    assert before == {file: file.read_bytes() for file in store.rglob("*") if file.is_file()}


def test_shards_with_different_columns_read_as_one(tmp_path):
    hand_store(tmp_path, {"a.png": {"edition": 2}}, out="out/shard-0001-of-0003")
    hand_store(tmp_path, {"b.png": {"edition": "late", "date": "1914-08-05"}}, out="out/shard-0002-of-0003")
    hand_store(tmp_path, {"c.png": {}}, read=False, out="out/shard-0003-of-0003")
    results = broadsheet.open(tmp_path / "out")
    assert results.pages.edition.fillna("").tolist() == ["2", "late", ""]
    assert results.query(edition=2).pages.page_id.tolist() == ["a.png"]
    assert results.query(date=1914, role="headline").stories[["page_id", "text"]].values.tolist() == [
        ["b.png", STORY]
    ]
    assert results.query(date=None).to_dask().page_id.nunique().compute() == 2
    assert results.page("b.png").lines == hand_layout().lines and STORY in results.page("b.png").text
