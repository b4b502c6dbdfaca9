import cv2
import numpy as np
import pytest

from broadsheet.methods.base import by_area, by_blur
from broadsheet.sheet.skew import find_lean, straighten
from broadsheet.sheet.typesize import lines_per_page
from tests.pages import drawn


@pytest.mark.parametrize("pitch", [8, 13, 24])
def test_type_size_is_measured(pitch):
    # The page's styles set their lines 0.8 to 1.3 times the pitch apart.
    assert 0.75 < 1500 / lines_per_page(drawn(1, 1100, 1500, pitch, 3).grey) / pitch < 1.35


def test_type_size_does_not_depend_on_resolution():
    grey = drawn(2, 1100, 1500).grey
    assert lines_per_page(cv2.resize(grey, None, fx=2, fy=2)) == pytest.approx(lines_per_page(grey), rel=0.03)


@pytest.mark.parametrize("shape", [(1, 1), (900, 3), (3, 900), (900, 700)])
def test_a_blank_page_has_no_type_and_no_lean(shape):
    grey = np.full(shape, 200, np.uint8)
    assert lines_per_page(grey) is None
    assert find_lean(grey) == (0, 0)


@pytest.mark.parametrize("degrees", [-6, -1.2, 0.6, 4])
def test_straightening_finds_the_angle_and_maps_back(degrees):
    turned = cv2.warpAffine(
        drawn(2).grey, cv2.getRotationMatrix2D((350, 480), degrees, 1), (700, 960), borderValue=255
    )
    np.testing.assert_allclose(np.degrees(find_lean(turned)), [-degrees, degrees], atol=0.3)
    straight, back = straighten(turned)
    ys, xs = np.nonzero(straight < 60)
    x, y = (back @ [xs + 0.5, ys + 0.5, np.ones_like(xs)]).astype(int)
    assert (turned[y.clip(0, 959), x.clip(0, 699)] < 128).mean() > 0.97


@pytest.mark.parametrize("scale", [0.2, 0.36, 0.5, 0.7, 0.99, 1.3])
def test_resizing_by_blur_stays_close_to_resizing_by_area(scale):
    grey = drawn().grey
    size = tuple(round(side * scale) for side in grey.shape[::-1])
    assert cv2.absdiff(by_blur(grey, size), by_area(grey, size)).mean() < 3
