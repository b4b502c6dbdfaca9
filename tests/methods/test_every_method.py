"""What all methods promise."""

import numpy as np
import pytest
import shapely

import broadsheet
from broadsheet.layout import CLASSES
from broadsheet.methods import METHODS
from tests.pages import assert_same_results, drawn, save_archive

pytestmark = pytest.mark.parametrize("method", METHODS)


def test_mask_labels_and_regions_agree(method):
    layout = broadsheet.segment(drawn(3).grey, method)
    assert (layout.width, layout.height) == (700, 960)
    assert layout.regions
    assert [(r.region_id, r.order) for r in layout.regions] == [
        (n + 1, n) for n in range(layout.labels.max())
    ]
    np.testing.assert_array_equal(layout.mask > 0, layout.labels > 0)
    for region in layout.regions:
        rows, columns = np.nonzero(layout.labels == region.region_id)
        assert set(layout.mask[rows, columns]) == {CLASSES.index(region.kind)}
        polygon = shapely.Polygon(region.polygon)
        assert polygon.is_valid and polygon.area == region.area > 0
        assert shapely.box(0, 0, 700, 960).contains(polygon) and 0 <= region.confidence <= 1
        x, y = (columns + 0.5) * 700 / layout.mask.shape[1], (rows + 0.5) * 960 / layout.mask.shape[0]
        assert shapely.contains_xy(polygon.buffer(1), x, y).all()


@pytest.mark.parametrize("grain", [0, 2])
def test_a_blank_page_has_no_regions(method, grain):
    paper = np.random.default_rng(0).normal(225, grain, (1100, 800)).astype(np.uint8)
    assert broadsheet.segment(paper, method).regions == ()


@pytest.mark.parametrize("shape", [(1, 1), (2, 900), (960, 60), (60, 700), (17, 23)])
def test_strips_and_scraps_finish(method, shape):
    scrap = np.tile(drawn().grey, (2, 2))[100 : 100 + shape[0], 100 : 100 + shape[1]]
    layout = broadsheet.segment(scrap, method)
    assert (layout.height, layout.width) == shape and layout.mask.size


def test_runs_on_the_cluster_alike_at_any_tile_size(method, run, tmp_path):
    save_archive(tmp_path / "in", 2)
    assert run(method=method).done == run(out=tmp_path / "tiled", method=method, tile_size=150).done == 2
    assert_same_results(tmp_path / "out", tmp_path / "tiled")
