import cv2
import numpy as np
import pytest

import broadsheet
from broadsheet.methods.zones.binarize import smooth
from broadsheet.methods.zones.features import FEATURES, zone_features
from broadsheet.methods.zones.perceptron import fit_perceptron
from broadsheet.methods.zones.segmenters import SEGMENTERS, passing_window, smear, xy_cut
from tests.pages import drawn


def bits(*rows):
    return np.array([[mark == "1" for mark in row] for row in rows])


def boxes(zones):
    return sorted(
        (*zone.min(axis=0).astype(int).tolist(), *zone.max(axis=0).astype(int).tolist()) for zone in zones
    )


def test_smoothing_fills_a_pinhole_and_drops_a_speck():
    np.testing.assert_array_equal(smooth(bits("11100", "10101", "11100")), bits("11100", "11100", "11100"))


def test_smearing_fills_short_runs_between_ink():
    np.testing.assert_array_equal(smear(bits("0010001000001001"), 3), bits("0011111000001111"))


def test_a_window_needs_four_pixels_and_inner_components_join_their_container():
    ink = np.zeros((90, 120), bool)
    ink[6:60, 6:60] = True
    ink[12:54, 12:54] = False
    ink[30:36, 30:36] = ink[72, 72:75] = ink[72, 96:100] = True
    assert boxes(passing_window(ink)) == [(6, 6, 60, 60), (96, 72, 102, 78)]


@pytest.mark.parametrize("name", SEGMENTERS)
def test_blocks_far_apart_are_zones_of_their_own(name):
    ink = np.zeros((600, 600), bool)
    ink[12:72, 12:120] = ink[12:72, 360:480] = ink[420:480, 12:120] = True
    assert boxes(SEGMENTERS[name](ink)) == [(12, 12, 120, 72), (12, 420, 120, 480), (360, 12, 480, 72)]


def test_xy_cut_parts_at_a_line():
    ink = np.zeros((300, 220), bool)
    ink[10:290:6, 10:100] = ink[10:290:6, 112:200] = ink[10:290, 105:107] = True
    assert [(x0, x1) for x0, _, x1, _ in boxes(xy_cut(ink))] == [(10, 100), (104, 108), (112, 200)]


def test_the_features_of_a_zone_by_hand():
    values = dict(zip(FEATURES, zone_features(bits("11001", "11001")), strict=True))
    expected = {
        "foreground standard deviation": np.sqrt(0.6 * 0.4),
        "connected components": 2 / 6,
        "foreground mean": 0.6,
        "background mean": 0.4,
        "aspect ratio": 1.5,
        "circularity": 14**2 / 3,
        "horizontal projection mean": 3,
        "vertical projection mean": 1.2,
        "foreground horizontal run-length mean": 1.5,
        "foreground horizontal run-length variance": 0.25,
        "background vertical run-length mean": 2,
        "foreground left-diagonal run-length mean": 6 / 5,
        "background right-diagonal run-length mean": 4 / 3,
        "large horizontal blank blocks": 4,
        "large vertical blank blocks": 0,
    }
    assert len(values) == 26 and {name: values[name] for name in expected} == pytest.approx(expected)


def test_the_perceptron_has_six_hidden_units_and_learns_exclusive_or():
    features, is_text = np.array([[0, 0], [0, 9], [9, 0], [9, 9]]), np.array([False, True, True, False])
    perceptron = fit_perceptron(features, is_text, np.ones(4), seed=0)
    assert perceptron.hidden_weights.shape == (2, 6)
    np.testing.assert_allclose(perceptron.output(features), is_text, atol=0.1)


def test_zones_of_a_skewed_page_go_back_onto_its_ink():
    turned = cv2.warpAffine(
        drawn(2).grey, cv2.getRotationMatrix2D((350, 480), 4, 0.9), (700, 960), borderValue=255
    )
    mask = cv2.resize(broadsheet.segment(turned, "rlsa").mask, (700, 960), interpolation=cv2.INTER_NEAREST)
    assert (mask[turned < 100] > 0).mean() > 0.9 and (mask > 0).mean() < 0.7
