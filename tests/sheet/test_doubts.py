import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from broadsheet.layout import Layout
from broadsheet.regions.coverage import lost_ink
from jobs.figures.scans import previews
from tests.pages import SHARED, needs_shared
from tests.sheet.scans import page, prose, upright
from tests.sheet.test_turn import font_file


def causes(grey):
    warnings = upright(grey).placement.warnings
    assert not any("; " in warning for warning in warnings)
    return [warning.partition(": ")[0] for warning in warnings]


@pytest.mark.parametrize("scale", [0.2, 0.3, 0.4])
def test_small_type(scale):
    grey = np.tile(page(), (2, 2))
    assert causes(cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)) == [
        "type too small"
    ]


def test_a_page_that_reads_both_ways_is_in_doubt():
    grey = np.vstack([prose()[:510], prose()[::-1, ::-1][510:]])
    assert causes(grey) == ["unsure turn"]
    assert upright(grey).placement.orientation == 0


def test_vertical_writing():
    font, rng = ImageFont.truetype(font_file("NotoS*CJK-Regular.ttc"), 16), np.random.default_rng(0)
    draw = ImageDraw.Draw(image := Image.new("L", (600, 800), 255))
    for x in range(30, 560, 24):
        for y in range(30, 760, 16):
            draw.text((x, y), chr(rng.integers(0x4E00, 0x9FA0)), 0, font)
    assert causes(np.asarray(image)) == ["vertical writing"]
    assert upright(np.asarray(image)).placement.orientation == 0


@pytest.mark.parametrize("grey", [np.full((900, 700), 220, np.uint8), page()], ids=["blank", "print"])
def test_an_ordinary_page_has_none(grey):
    assert not causes(grey)


@pytest.mark.parametrize(("covered", "warned"), [(90, False), (40, True)])
def test_ink_in_no_region(covered, warned):
    mask = np.zeros((100, 75), np.uint8)
    mask[:covered] = 1
    warnings = lost_ink(Layout(900, 1200, mask, mask, ()), prose())
    assert [warning.partition(": ")[0] for warning in warnings] == ["ink in no region"] * warned


def test_a_dark_surround_is_not_ink():
    grey, mask = np.pad(prose()[300:600, 300:600], 300, constant_values=255), np.zeros((90, 90), np.uint8)
    grey[:200] = grey[-200:] = grey[:, :200] = grey[:, -200:] = 30
    mask[29:61, 29:61] = 1
    assert not lost_ink(Layout(900, 900, mask, mask, ()), grey)


@needs_shared
def test_real_pages_are_neither_turned_nor_doubted():
    files = sorted((SHARED / "corpus/dev").glob("[bp]*/*.jpg"))
    placements = [upright(grey).placement for grey in previews(files)]
    assert len(files) > 20 and not any(one.orientation or one.warnings for one in placements)
