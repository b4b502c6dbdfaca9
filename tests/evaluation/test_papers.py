import numpy as np
import pytest

from broadsheet.evaluation import papers
from broadsheet.evaluation.zones import label
from broadsheet.layout import PICTURE, TEXT
from broadsheet.regions.raster import rectangle


def test_lins_rates_for_the_graphics_row_of_its_table_5():
    counts = np.zeros((4, 4), int)
    counts[PICTURE, PICTURE], counts[PICTURE, TEXT], counts[TEXT, PICTURE] = (
        26009,
        28737 - 26009,
        3603 - (28737 - 26009),
    )
    assert papers.lin_rates(counts, [PICTURE]) == pytest.approx((0.9051, 0.1254), abs=5e-5)


def test_blocks_take_their_commonest_class_and_unjudged_ones_do_not_count():
    true = np.uint8([[1, 1, 2, 2, 4, 4], [1, 0, 2, 2, 4, 4]])
    counts = papers.confusion(true, np.uint8([[1, 1, 1]]), (2, 2))
    assert (counts[TEXT, TEXT], counts[PICTURE, TEXT], counts.sum(), papers.error_rate(counts)) == (
        1,
        1,
        2,
        0.5,
    )


def test_oudjemias_error_forgives_a_picture_taken_for_paper():
    counts = papers.confusion(np.uint8([[0, 1, 2, 2, 1]]), np.uint8([[1, 2, 0, 2, 1]]))
    assert (papers.text_error_rate(counts), papers.error_rate(counts)) == (0.4, 0.6)


def test_merged_and_missed_zones():
    classes = np.uint8([[TEXT] * 6 + [PICTURE] * 4] * 2)
    zones = label(classes > 0, classes, [rectangle(0, 0, 8, 2)], text_labelled=True)
    assert papers.zone_errors([zones]) == (0.2, 0.2) and zones.is_text.tolist() == [True]


def test_cross_validation_judges_only_unseen_instances():
    def memorize(features, labels):
        known = dict(zip(features, labels))
        return lambda others: np.array([known.get(other, False) for other in others])

    numbers = np.arange(100)
    assert papers.cross_validate(memorize, numbers, numbers < 30) == 0.7
    assert papers.cross_validate(papers.best_threshold, numbers // 50, numbers >= 50) == 1
