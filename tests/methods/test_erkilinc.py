import numpy as np
import pytest

from broadsheet.layout import PICTURE, TEXT
from broadsheet.methods.erkilinc import photos
from broadsheet.methods.erkilinc.lines import find_lines
from broadsheet.methods.erkilinc.method import block_features, combine, enhanced, lightness
from broadsheet.methods.erkilinc.text import local_energy, regular_runs


def test_lightness_of_black_middle_grey_and_white():
    # Middle grey has 18.4% of white's luminance, and L* 50.
    assert lightness(np.uint8([[0, round(255 * 0.184 ** (1 / 2.2)), 255]])).tolist() == [[0, 127, 255]]


def test_equation_1_makes_paper_of_any_shade_zero():
    light = np.full((9, 9), 140, np.uint8)
    light[4, 4] = 40
    assert enhanced(light)[4, 4] == enhanced(light).sum() == 100


def test_equation_2_on_a_checkerboard():
    board = np.float32(np.indices((16, 16)).sum(axis=0) % 2 * 2 - 1)
    assert local_energy(board, 4)[8, 8] == pytest.approx(2 * np.sqrt(16))


def test_even_lines_are_text_and_a_lone_dip_is_not():
    assert regular_runs(np.tile([50.0] * 7 + [250.0] * 5, 10))
    assert not regular_runs(np.array([200.0] * 150 + [20.0] * 3 + [200.0] * 12))


def test_projection_names_paper_photo_and_lines_of_type():
    np.testing.assert_allclose(photos.WALSH @ photos.WALSH.T, np.eye(8), atol=1e-12)
    rows = np.array([[255] * 8, [90] * 8, [255, 255, 90, 90, 90, 90, 255, 255]])
    assert photos.project(np.repeat(rows[..., None], 8, axis=2)).tolist() == [
        photos.BACKGROUND,
        photos.PHOTO,
        photos.TEXT,
    ]


def test_icm_gives_a_lone_block_to_its_neighbours_and_keeps_a_real_edge():
    labels = np.repeat([[photos.PHOTO] * 6 + [photos.TEXT] * 6], 12, axis=0)
    greys = np.where(labels == photos.PHOTO, 80, 180) + np.random.default_rng(0).normal(0, 15, labels.shape)
    noisy = labels.copy()
    noisy[5, 2], greys[5, 2] = photos.TEXT, 130
    np.testing.assert_array_equal(photos.refine(noisy, greys), labels)


def test_long_lines_are_kept_and_short_ones_dropped():
    contrast = np.zeros((200, 300), np.uint8)
    contrast[50:52, 20:280] = contrast[120:122, 20:70] = 200
    lines = find_lines(contrast)
    assert lines[50, 25:275].all() and not lines[100:].any()


def test_contested_blocks_go_to_the_nearer_centroid():
    striped, flat = np.tile(np.uint8([0, 200]), (8, 4)), np.full((8, 8), 90, np.uint8)
    assert block_features(striped).tolist() == [[[100, 0, pytest.approx(1)]]]
    text, photo = (np.kron([claims], np.ones((8, 8))) > 0 for claims in ([1, 0, 1, 1], [0, 1, 1, 1]))
    assert combine(text, photo, np.hstack([striped, flat, flat, striped]))[0, ::8].tolist() == [
        TEXT,
        PICTURE,
        PICTURE,
        TEXT,
    ]
