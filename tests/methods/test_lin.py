import cv2
import numpy as np
import pytest

import broadsheet
from broadsheet.evaluation.papers import confusion, lin_rates, text_error_rate
from broadsheet.layout import BACKGROUND, PICTURE, TEXT
from broadsheet.methods.base import Sheet
from broadsheet.methods.lin import adjust_edges, clean_up
from broadsheet.synthetic.journal import SCREENED, draw_journal
from tests.pages import agreement, drawn


def test_clean_up_fills_islands_in_pictures_and_drops_specks():
    blocks = np.zeros((12, 16), np.uint8)
    blocks[1:7, 1:7], blocks[8:11, 1:9] = PICTURE, TEXT
    expected = blocks.copy()
    blocks[3, 3], blocks[4, 5], blocks[2, 12], blocks[10, 14] = TEXT, BACKGROUND, TEXT, PICTURE
    np.testing.assert_array_equal(clean_up(blocks), expected)


def test_edges_are_pulled_in_to_the_print():
    grey = np.full((96, 96), 255, np.uint8)
    grey[26:70:2, 26:70] = 0
    blocks = np.pad(np.full((4, 4), TEXT, np.uint8), 1)
    mask, _, _ = adjust_edges(blocks, Sheet(grey, 96, 96, (16, 16)))
    rows, columns = np.nonzero(mask)
    assert (rows.min() * 4, rows.max() * 4 + 4, columns.min() * 4, columns.max() * 4 + 4) == (24, 72, 24, 72)


def test_on_scans_that_obey_table_1_both_are_within_five_points_of_their_papers():
    def counts(method, side, block):
        pages = (draw_journal(seed, side, SCREENED) for seed in range(2))
        masks = (
            (page.classes, broadsheet.segment(page.grey, method, block_size=block).mask) for page in pages
        )
        return sum(confusion(true, mask, block) for true, mask in masks)

    extracted, wrong = lin_rates(counts("lin", 2021, (16, 32)), [TEXT, PICTURE])
    assert extracted > 0.9403 - 0.05 and wrong < 0.1039 + 0.05
    assert text_error_rate(counts("oudjemia", 1074, (32, 32))) < 0.025 + 0.05


def test_scans_at_150_and_600_dpi_agree():
    fine = drawn(4, 2800, 3840, 60, 3).grey
    coarse = cv2.resize(fine, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    assert agreement(broadsheet.segment(fine, "lin").mask, broadsheet.segment(coarse, "lin").mask) > 0.9


def test_block_size_is_width_by_height_in_source_pixels():
    assert broadsheet.segment(drawn().grey, "lin", block_size="16x32").scale == 4
    oudjemia = broadsheet.segment(drawn().grey, "oudjemia")
    np.testing.assert_array_equal(oudjemia.mask, broadsheet.segment(drawn().grey, "lin", block_size=32).mask)


@pytest.mark.parametrize("size", ["0", "16x", "big", 300, (8, 8, 8)])
def test_a_bad_block_size_is_explained(size):
    with pytest.raises(broadsheet.UsageError, match="WIDTHxHEIGHT"):
        broadsheet.segment(drawn().grey, "lin", block_size=size)
