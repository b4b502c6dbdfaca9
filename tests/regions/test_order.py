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
