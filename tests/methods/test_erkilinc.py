import numpy as np
import pytest

import broadsheet
from broadsheet.evaluation.papers import confusion
from broadsheet.layout import BACKGROUND, PICTURE, TEXT
from broadsheet.methods.erkilinc import photos
from broadsheet.methods.erkilinc.lines import find_lines
from broadsheet.methods.erkilinc.method import block_features, combine, enhanced, lightness
from broadsheet.methods.erkilinc.text import local_energy, regular_runs
from broadsheet.methods.erkilinc.tones import tones
from broadsheet.synthetic.journal import draw_journal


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


def test_block_features_of_stripes():
    assert block_features(np.tile(np.uint8([0, 200]), (8, 4))).tolist() == [[[100, 0, pytest.approx(1)]]]


@pytest.mark.parametrize("corner_is_type", [True, False])
def test_the_corner_of_a_photos_box_goes_to_the_nearer_centroid(corner_is_type):
    light = np.tile(np.uint8([0, 200]), (240, 160))
    light[:160, :160] = 90
    photo = np.zeros((30, 40), bool)
    photo[:20, :20], photo[10:20, 10:20] = True, False
    if corner_is_type:
        light[80:160, 80:160] = light[-80:, -80:]
    pictures = combine(np.ones(light.shape, bool), photo, light)
    assert pictures[photo].all() and pictures.sum() == (300 if corner_is_type else 400)


def test_tones_keep_a_flat_photo_and_lose_type_and_the_shadow_at_the_edge():
    light = np.full((400, 400), 200, np.uint8)
    light[:, :60], light[100:220, 120:240], light[260:360:6, 120:360] = 70, 110, 20
    seen = tones(light)
    assert seen[110:210, 130:230].max() < 150
    assert seen[250:, 100:].min() > photos.BRIGHT and seen[:, :45].min() > photos.BRIGHT


def test_a_highlight_is_bridged_but_a_gutter_is_not_and_a_headline_is_no_photo():
    toned = np.zeros((90, 90), bool)
    toned[10:40, 10:40] = toned[10:40, 43:70] = toned[65:70, 10:70] = True
    expected = toned & (np.arange(90) < 50)[:, None]
    toned[20:28, 10:30] = False
    np.testing.assert_array_equal(photos.whole(toned), expected)


def test_on_pages_like_the_papers_it_is_within_five_points_of_its_table_1():
    pages = [draw_journal(seed, 1100) for seed in (20, 21, 25)]
    counts = sum(confusion(page.classes, broadsheet.segment(page.grey, "erkilinc").mask) for page in pages)
    for kind, published in ((TEXT, 0.87), (PICTURE, 0.91), (BACKGROUND, 0.94)):
        assert counts[kind, kind] / counts[kind].sum() > published - 0.05


@pytest.mark.parametrize(
    ("grey", "stroke", "side", "found"),
    [(140, 40, 168, True), (10, 40, 168, False), (10, 64, 168, True), (10, 40, 424, True)],
)
def test_without_middle_tones_only_a_solid_or_broad_mass_is_a_picture(grey, stroke, side, found):
    image = np.full((640, 640), 255, np.uint8)
    inked = np.arange(side) % 64 < stroke
    image[80 : 80 + side, 80 : 80 + side] = np.where(inked | inked[:, None], grey, 255)
    assert photos.find_photos(image).any() == found
