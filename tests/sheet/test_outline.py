import cv2
import numpy as np
import pytest
import shapely

from tests.sheet.scans import (
    HEIGHT,
    WIDTH,
    askew,
    cloth,
    grainy,
    laid,
    overlap,
    page,
    plain,
    prose,
    toned,
    upright,
)

WHOLE = shapely.box(0, 0, WIDTH, HEIGHT)


@pytest.mark.parametrize("seed", range(4))
def test_a_clean_page_passes_through_pixel_for_pixel(seed):
    grey = grainy(toned(np.pad(prose()[: 700 + 100 * seed], 40, constant_values=255), 30, 225))
    found = upright(grey)
    np.testing.assert_array_equal(found.grey(2000), grey)
    assert found.placement.matrix is None and not found.placement.warnings
    assert overlap(found.placement.outline, shapely.box(0, 0, *grey.shape[::-1])) == 1


@pytest.mark.parametrize(
    ("paper", "bed"),
    [(225, cloth), (125, cloth), (225, plain(12)), (120, plain(250)), (215, plain(248)), (225, plain(165))],
)
def test_the_sheet_is_found_on_any_bed_and_the_bed_is_taken_off(paper, bed):
    scan, sheet = laid(page(1, paper=paper), bed)
    found = upright(scan)
    assert overlap(found.placement.outline, sheet) > 0.96
    grey = found.grey(2000)
    rim = np.concatenate([grey[:6].ravel(), grey[-6:].ravel(), grey[:, :6].ravel(), grey[:, -6:].ravel()])
    assert np.abs(rim - float(paper)).max() < 20


@pytest.mark.parametrize("gap", [30, 14])
def test_a_colour_chart_and_a_ruler_are_off_the_sheet(gap):
    scan, sheet = laid(page(), plain(35), right=240)
    x = 120 + WIDTH + gap
    scan[200:650, x : x + 100] = scan[200:1000, x + 120 : x + 170] = 230
    for n in range(9):
        scan[205 + 49 * n : 249 + 49 * n, x + 5 : x + 95] = 25 * n
    scan[210:990:4, x + 120 : x + 135] = 0
    for n in range(20):
        cv2.putText(scan, str(n), (x + 140, 220 + 40 * n), cv2.FONT_HERSHEY_SIMPLEX, 0.5, 0)
    assert overlap(upright(scan).placement.outline, sheet) > 0.96


def with_margins():
    return toned(np.pad(prose()[40:-40, 40:-40], 40, constant_values=255), 30, 225)


def shaded(grey, x):
    return (grey * (1 - 0.5 * np.exp(-(((np.arange(grey.shape[1]) - x) / 10) ** 2)))).astype(np.uint8)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("fold", [shaded, lambda grey, x: grey], ids=["shadow", "bare"])
def test_a_strip_of_the_facing_page_is_off_the_sheet(fold, turns):
    scan = fold(np.hstack([with_margins()[:, -130:], with_margins()]), 130)
    found = upright(np.rot90(scan, turns))
    assert (found.width, found.height) == pytest.approx((WIDTH, HEIGHT), abs=25)
    assert found.grey(2000)[:, :15].min() > 150


@pytest.mark.parametrize("gap", [0, 60])
def test_a_spread_stays_whole(gap):
    spread = np.hstack([with_margins(), np.full((HEIGHT, gap), 12, np.uint8), with_margins()])
    scan, sheet = laid(shaded(spread, WIDTH), plain(12))
    assert overlap(upright(scan).placement.outline, sheet) > 0.96


def test_print_in_deep_shadow_stays_on_the_sheet():
    light = np.clip(np.linspace(0.25, 2, WIDTH), 0, 1)
    outline = upright((with_margins() * light).astype(np.uint8)).placement.outline
    assert shapely.Polygon(outline).contains(shapely.box(42, 42, WIDTH - 42, HEIGHT - 42))


def test_a_page_cut_close_to_its_columns_keeps_them_all():
    grey = toned(prose(), 30, 225)
    grey[:, 110:128] = 225
    grey[:, 118:120] = 30
    assert overlap(upright(grey).placement.outline, WHOLE) == 1


def test_a_thin_border_is_reported_and_may_be_left():
    scan, sheet = laid(page(), plain(12), 20, 20, 20, 20)
    found = upright(scan)
    assert found.width < scan.shape[1] - 20
    np.testing.assert_array_equal(found.with_thin_border().grey(2000), scan)
    assert overlap(found.with_thin_border().placement.outline, sheet) > 0.96


@pytest.mark.parametrize("degrees", [-15, -8, 4, 14])
def test_a_skewed_sheet_is_set_straight(degrees):
    scan, matrix = askew(page(2), degrees)
    found = upright(scan)
    assert found.found.degrees == pytest.approx(-degrees, abs=0.5)
    assert (found.width, found.height) == pytest.approx((WIDTH, HEIGHT), abs=25)
    sheet = shapely.transform(WHOLE, lambda points: points @ matrix[:, :2].T + matrix[:, 2])
    assert overlap(found.placement.outline, sheet) > 0.96
