import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from broadsheet.methods.models import shipped_model
from broadsheet.methods.refined.runtime import Model
from broadsheet.reading.joining import level_pairs, lines_of
from broadsheet.reading.neighbours import facing, groups_of, turned
from broadsheet.reading.outlines import rows_of
from broadsheet.reading.reader import Reader

BOXES = st.lists(
    st.tuples(*[st.integers(0, 60)] * 2, *[st.integers(2, 30)] * 2), min_size=1, max_size=20
).map(lambda boxes: np.array([(x, y, x + w, y + h) for x, y, w, h in boxes], float) * 2)


@given(BOXES)
def test_boxes_face_those_above_them_over_a_width_that_they_share(boxes):
    upper, lower, width = facing(boxes).T
    a, b = boxes[upper], boxes[lower]
    assert (a[:, 1] + a[:, 3] <= b[:, 1] + b[:, 3]).all()
    assert ((width > 0) & (width <= np.minimum(a[:, 2], b[:, 2]) - np.maximum(a[:, 0], b[:, 0]))).all()


@given(st.lists(st.tuples(*[st.integers(0, 29)] * 2), max_size=40))
def test_groups_are_the_graphs_components(pairs):
    pairs, graph = np.array(pairs, int).reshape(-1, 2), np.zeros((30, 30))
    graph[tuple(pairs.T)] = 1
    assert (groups_of(pairs, 30) == connected_components(graph, directed=False)[1]).all()


def test_a_box_hides_what_is_behind_it():
    boxes = np.array([(0, 0, 100, 10), (0, 20, 60, 30), (0, 40, 100, 50)], float)
    assert facing(boxes).tolist() == [[0, 1, 60], [1, 2, 60], [0, 2, 40]]


@given(BOXES, st.integers(0, 3))
def test_turned_boxes_keep_their_areas(boxes, side):
    sizes = [given[:, 2:] - given[:, :2] for given in (boxes, turned(boxes, side))]
    assert (sizes[1] > 0).all() and (sizes[0].prod(axis=1) == sizes[1].prod(axis=1)).all()


@given(BOXES)
def test_every_box_is_in_one_row(boxes):
    assert sorted(index for row in rows_of(boxes.tolist()) for index in row) == list(range(len(boxes)))


def test_a_tall_initial_does_not_join_two_lines():
    boxes = np.array([(0, 0, 20, 24), (24, 0, 200, 10), (24, 14, 200, 24)], float)
    _, first, second = lines_of(level_pairs(boxes), boxes)
    assert first != second


def test_a_reader_survives_its_file():
    shipped = Model(shipped_model("refined.onnx").data, "shipped").reader
    again = Reader.from_text(shipped.to_text())
    for before, after in ((shipped.roles, again.roles), (shipped.links, again.links)):
        assert before.keys() == after.keys() and all((before[name] == after[name]).all() for name in before)
