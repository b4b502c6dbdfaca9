import cv2
import numpy as np
import pytest

import broadsheet
from broadsheet.layout import PICTURE, TEXT
from broadsheet.synthetic.pictures import draw_photograph
from tests.pages import agreement
from tests.sheet.scans import grainy, page, prose, toned, upright


def share(layout, kind, box):
    mask = cv2.resize(layout.mask, (layout.width, layout.height), interpolation=cv2.INTER_NEAREST)
    return (mask[box] == kind).mean()


def test_pale_film_is_read_like_black_print():
    pale, black = (grainy(page(1, ink, 210)) for ink in (180, 20))
    assert upright(pale).found.pale and not upright(black).found.pale
    assert agreement(broadsheet.segment(pale).mask, broadsheet.segment(black).mask) > 0.9


def half_faint(faint):
    """Black print above, and `faint` at a third of its strength below."""
    grey = np.vstack([prose()[:612], toned(cv2.GaussianBlur(faint[612:], (0, 0), 0.7), 175, 255)])
    return grainy(toned(np.pad(grey, 40, constant_values=255), 30, 225))


def test_show_through_is_not_text():
    layout = broadsheet.segment(half_faint(prose()[:, ::-1].copy()))
    assert share(layout, TEXT, np.s_[60:620, 60:-60]) > 0.95
    assert not share(layout, TEXT, np.s_[700:])


def test_faded_print_is_kept():
    grey = half_faint(prose())
    np.testing.assert_array_equal(upright(grey).grey(2000), grey)


def with_panel(panel):
    grey = np.pad(prose(), 40, constant_values=255)
    grey[380:820] = 255
    grey[400:800, 100:800] = panel
    return grainy(toned(grey, 30, 225))


@pytest.mark.parametrize("size", [1, 2, 4])
def test_a_reversed_panel_is_text(size):
    words = cv2.resize(prose(), None, fx=size, fy=size, interpolation=cv2.INTER_CUBIC)[:340, :640]
    layout = broadsheet.segment(with_panel(np.pad(~words, 30)))
    assert share(layout, TEXT, np.s_[440:760, 140:760]) > 0.8
    assert not share(layout, PICTURE, np.s_[:])


@pytest.mark.parametrize("seed", range(6))
def test_a_dark_photograph_is_left_alone(seed):
    dark = (255 * (draw_photograph(np.random.default_rng(seed), 700, 400) / 255) ** 4).astype(np.uint8)
    assert not upright(with_panel(dark)).found.panels
