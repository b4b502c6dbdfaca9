from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page
from broadsheet.synthetic.pictures import draw_picture
from tests.pages import drawn
from tests.sheet.scans import cloth, laid, overlap, page, upright


def font_file(name):
    found = next(Path("/usr/share/fonts").rglob(name), None)
    return str(found) if found else pytest.skip(f"the font {name} is not installed")


def way(grey, **options):
    turn = upright(grey, **options).found.turn
    return turn.negative, turn.turns


@pytest.mark.parametrize("negative", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_polarity_and_turn_are_undone(negative, turns):
    grey = page(turns % 3)
    found = upright(np.rot90(~grey if negative else grey, turns))
    assert found.placement.orientation == 90 * turns and not found.placement.warnings
    np.testing.assert_array_equal(found.grey(2000), upright(grey).grey(2000))


def test_a_negative_on_its_side_on_cloth():
    scan, sheet = laid(np.rot90(~page(), 3), cloth)
    assert way(scan) == (True, 3)
    assert overlap(upright(scan).placement.outline, sheet) > 0.96


def test_the_setting_leaves_such_a_page_alone():
    scan = np.rot90(~page())
    found = upright(scan, orient=False)
    assert found.placement.orientation == 0 and "unsure turn" not in str(found.placement.warnings)
    np.testing.assert_array_equal(found.grey(2000), scan)


@pytest.mark.parametrize("seed", range(12))
def test_a_page_that_is_right_is_not_turned(seed):
    assert way(drawn(seed, 500, 700, 8 + seed, 2).grey) == (False, 0)


@pytest.mark.parametrize("script", ["SansHebrew", "NaskhArabic", "Serif", "SansThai", "SansArmenian"])
def test_nor_is_one_in_another_script(script):
    font = (font_file(f"Noto{script}-Regular.ttf"),)
    assert way(draw_page(np.random.default_rng(0), 600, 800, 13, 2, Stock(font, font)).grey) == (False, 0)


@pytest.mark.parametrize("seed", range(6))
def test_nor_is_a_picture(seed):
    picture = np.pad(draw_picture(np.random.default_rng(seed), 500, 700), 40, constant_values=255)
    assert way(picture) == (False, 0)


def test_nor_is_a_table_of_figures():
    draw, rng = ImageDraw.Draw(image := Image.new("L", (700, 900), 255)), np.random.default_rng(0)
    for x in range(90, 700, 60):
        draw.line((x + 5, 30, x + 5, 870), 0)
        for y in range(30, 860, 15):
            draw.text((x, y), f"{rng.uniform(1, 999):.2f}", 0, ImageFont.load_default(13), anchor="ra")
    assert way(np.asarray(image)) == (False, 0)


@pytest.mark.parametrize("seed", range(3))
def test_hollow_letters_are_no_negative(seed):
    boxes = (font_file("NotoNastaliqUrdu-Regular.ttf"),)  # it draws an empty box for each Latin letter
    assert not way(draw_page(np.random.default_rng(seed), 600, 800, 17, 2, Stock(boxes, boxes)).grey)[0]
