"""Whatever the method, results are in the pixels of the scan and in the order of the upright print."""

import numpy as np
import pytest
import shapely

import broadsheet
from broadsheet.archive.pixels import ImagePage
from broadsheet.layout import CLASSES
from broadsheet.methods import choose_model, load_method
from broadsheet.settings import Settings
from broadsheet.texture.glcm import glcm_features
from tests.pages import agreement
from tests.sheet.scans import HEIGHT, WIDTH, askew, cloth, laid, overlap, page

METHODS = ["refined", "lin", "xy-cut", "dct-tree"]  # with and without texture, and straightening


@pytest.mark.parametrize("method", METHODS)
def test_a_turned_negative_gives_the_same_regions_in_the_same_order(method):
    right, turned = (broadsheet.segment(grey, method) for grey in (page(), np.rot90(~page()).copy()))
    assert (turned.width, turned.height, turned.orientation) == (HEIGHT, WIDTH, 90)
    assert agreement(np.rot90(right.mask), turned.mask) > 0.99
    assert len(turned.regions) == len(right.regions)
    for region, other in zip(right.regions, turned.regions):
        box = (region.y0, WIDTH - region.x1, region.y1, WIDTH - region.x0)
        assert (other.x0, other.y0, other.x1, other.y1) == pytest.approx(box, abs=2)


@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_found_around_a_skewed_sheet_on_cloth(method):
    scan, matrix = askew(page(), 11)
    layout = broadsheet.segment(laid(scan, cloth, 100, 100, 100, 100)[0], method)
    box = shapely.box(0, 0, WIDTH, HEIGHT)
    sheet = shapely.transform(box, lambda points: points @ matrix[:, :2].T + matrix[:, 2] + 100)
    assert overlap(layout.sheet, sheet) > 0.95
    assert [region.region_id for region in layout.regions] == list(range(1, layout.labels.max() + 1))
    np.testing.assert_array_equal(layout.mask > 0, layout.labels > 0)
    assert sum(region.area for region in layout.regions) > 0.3 * sheet.area
    for region in layout.regions:
        polygon = shapely.Polygon(region.polygon)
        assert polygon.is_valid and sheet.buffer(15).contains(polygon)
        rows, columns = np.nonzero(layout.labels == region.region_id)
        assert set(layout.mask[rows, columns]) == {CLASSES.index(region.kind)}
        centres = ((values + 0.5) * layout.scale for values in (columns, rows))
        assert shapely.contains_xy(polygon.buffer(layout.scale + 1), *centres).all()


def test_finishing_from_features_gives_the_same():
    method = load_method(settings := Settings("lin"), choose_model(settings))
    sheet = method.prepare(ImagePage(np.rot90(page(), 3).copy()))
    layout = method.finish(sheet, glcm_features(sheet.grey, sheet.block))
    assert (layout.orientation, layout.width) == (270, HEIGHT)
    assert layout.regions == method.segment(sheet).regions


@pytest.mark.parametrize("method", METHODS[:2])
def test_pixels_that_are_not_square(method):
    fax = ImagePage(page().reshape(-1, 2, WIDTH).mean(axis=1).astype(np.uint8))
    fax.aspect = 2
    segmenter = load_method(settings := Settings(method), choose_model(settings))
    sheet = segmenter.prepare(fax)
    layout = segmenter.segment(sheet)
    assert len(sheet.grey) / sheet.grey.shape[1] == pytest.approx(HEIGHT / WIDTH, rel=0.02)
    assert (layout.width, layout.height) == (WIDTH, HEIGHT // 2)
    assert agreement(layout.mask, broadsheet.segment(page(), method).mask) > 0.8
