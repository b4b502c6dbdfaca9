"""The shipped reader on drawn pages, whose stories are known exactly."""

from functools import cache
from itertools import groupby

import cv2
import numpy as np
import pytest
import shapely

import broadsheet
from broadsheet.archive.pixels import ImagePage
from broadsheet.evaluation.evaluate import score_page
from broadsheet.evaluation.measures import ink_of, pooled
from broadsheet.evaluation.truth import read_truth
from broadsheet.files.location import Location
from broadsheet.reading import reader
from tests.pages import drawn, save_with_truth

SIZE = {"width": 1100, "height": 1500, "pitch": 14, "columns": 4}
PAGES = [(seed, style) for style in ("classic", "modular") for seed in range(4)]


@cache
def layout_of(seed, style):
    return broadsheet.segment(drawn(seed, **SIZE, style=style).grey)


@pytest.mark.parametrize("style", ["classic", "modular"])
def test_drawn_pages_read_as_they_were_set(tmp_path, style):
    for seed in range(24):  # a page has only three or four links
        save_with_truth(tmp_path / f"{seed:02}.png", seed, stories=True, **SIZE, style=style)
    counts = [
        score_page(
            truth, layout_of(seed, style), ink_of(ImagePage(drawn(seed, **SIZE, style=style).grey))
        ).counts
        for seed, truth in enumerate(read_truth(Location.of(tmp_path)))
    ]
    scores = pooled(counts)
    floors = {"lines": 0.93, "stories": 0.9, "links": 0.85, "uncut": 0.9, "headline": 0.85, "header": 0.85}
    assert {name: scores[name] for name in floors if scores[name] < floors[name]} == {}


@pytest.mark.parametrize("seed, style", PAGES)
def test_a_storys_regions_are_consecutive_and_begin_with_its_headline(seed, style):
    layout = layout_of(seed, style)
    told = [(number, list(held)) for number, held in groupby(layout.regions, lambda r: r.story_id) if number]
    assert [number for number, _ in told] == [story.story_id for story in layout.stories] != []
    for (_, regions), story in zip(told, layout.stories):
        roles = [region.role for region in regions]
        assert roles == sorted(roles, key=lambda role: role != "headline")
        assert {role == "advert" for role in roles} == {story.kind == "advert"}
    assert all((region.story_id is None) == (region.role in (None, "header")) for region in layout.regions)


@pytest.mark.parametrize("seed, style", PAGES[::3])
def test_a_line_lies_in_its_region_and_holds_its_baseline(seed, style):
    layout = layout_of(seed, style)
    assert len(layout.lines) > 100
    for line in layout.lines:
        outline = shapely.Polygon(line.polygon).buffer(1)
        assert outline.covers(shapely.LineString(line.baseline))
        assert (
            shapely.Polygon(layout.regions[line.region_id - 1].polygon).buffer(6).contains(outline.centroid)
        )


def test_baselines_follow_a_bent_page():
    grey = drawn(1, **SIZE, style="classic").grey
    y, x = np.indices(grey.shape, np.float32)
    layout = broadsheet.segment(
        cv2.remap(grey, x, y - 8 * np.sin(x / 175), cv2.INTER_LINEAR, borderValue=255)
    )
    paths = [
        np.array(line.baseline) for line in layout.lines if line.baseline[-1][0] - line.baseline[0][0] > 200
    ]
    wander = [np.ptp(path[:, 1] - 8 * np.sin(path[:, 0] / 175)) for path in paths]
    assert len(paths) > 100 and np.quantile(wander, 0.9) < 3.5


def test_a_page_of_too_many_scraps_keeps_its_regions_and_warns(monkeypatch):
    monkeypatch.setattr(reader, "MOST_PIECES", 50)
    layout = broadsheet.segment(drawn().grey)
    assert layout.regions and not layout.stories
    assert [warning.partition(":")[0] for warning in layout.warnings] == ["noise"]


@pytest.mark.parametrize("grain", [2, 4, 8])
def test_a_page_of_noise_warns(grain):
    noise = np.random.default_rng(grain).random((1600 // grain, 1200 // grain)) > 0.2
    layout = broadsheet.segment(np.uint8(255) * noise.repeat(grain, 0).repeat(grain, 1))
    assert layout.warnings[0].startswith("noise")
