import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from broadsheet.regions.order import reading_order


def assert_read_as_listed(boxes):
    shuffled = np.random.default_rng(0).permutation(len(boxes))
    assert shuffled[reading_order(np.array(boxes)[shuffled])].tolist() == list(range(len(boxes)))


def test_columns_are_read_whole_even_where_their_breaks_line_up():
    assert_read_as_listed(
        [(0, 0, 200, 20), (0, 30, 95, 100), (0, 110, 95, 200), (105, 30, 200, 100), (105, 110, 200, 200)]
    )


def test_a_headline_in_mid_page_comes_after_all_above_it():
    assert_read_as_listed(
        [(0, 0, 95, 90), (105, 0, 200, 90), (0, 100, 200, 120), (0, 130, 95, 200), (105, 130, 200, 200)]
    )


def test_a_story_over_two_columns_is_read_before_its_neighbour():
    assert_read_as_listed(
        [(0, 0, 200, 20), (0, 30, 95, 200), (105, 30, 200, 200), (210, 0, 300, 25), (210, 30, 300, 200)]
    )


def test_thousands_of_tangled_scraps_are_read_from_the_top():
    corners = np.random.default_rng(0).uniform(0, 1000, (5000, 2))
    assert (np.diff(corners[reading_order(np.hstack([corners, corners + 60])), 1]) >= 0).all()


@given(st.lists(st.tuples(*[st.integers(0, 50)] * 2, *[st.integers(1, 30)] * 2), max_size=25))
def test_every_box_is_read_once(boxes):
    order = reading_order(np.array([(x, y, x + w, y + h) for x, y, w, h in boxes]))
    assert sorted(order) == list(range(len(boxes)))


def test_a_page_wide_rule_ends_the_columns_above_it():
    boxes = np.array([(0, 0, 95, 90), (105, 0, 200, 90), (0, 110, 95, 200), (105, 110, 200, 200)])
    assert reading_order(boxes) == [0, 2, 1, 3]
    assert reading_order(boxes, [(0, 99, 200, 101)]) == [0, 1, 2, 3]
    assert reading_order(boxes, [(0, 99, 200, 101)], "rtl") == [1, 0, 3, 2]
    assert reading_order(boxes, [(0, 99, 95, 101), (105, 99, 200, 101), (99, 0, 101, 200)]) == [0, 2, 1, 3]


def test_a_centred_headline_comes_before_the_first_column():
    assert_read_as_listed([(110, 0, 190, 15), (0, 30, 95, 200), (105, 30, 195, 200), (205, 30, 300, 200)])


def test_a_leg_at_the_foot_of_a_column_precedes_the_head_of_the_next():
    assert reading_order(np.array([(110, 0, 200, 40), (0, 900, 100, 1000)]), headed=False) == [1, 0]


def test_columns_that_graze_are_still_read_from_the_left():
    boxes = [(0, 0, 108, 1000), (100, 5, 200, 300), (100, 290, 200, 1000)]
    assert reading_order(np.array(boxes)) == [0, 1, 2]


def test_the_left_page_of_a_spread_is_read_before_the_right():
    left = [(0, 0, 190, 15), (0, 30, 92, 200), (98, 30, 190, 200)]
    assert_read_as_listed(left + [(x0 + 220, y0, x1 + 220, y1) for x0, y0, x1, y1 in left])
