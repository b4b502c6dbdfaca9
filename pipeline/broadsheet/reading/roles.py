"""The graph of a page's lines and pictures, from which a network tells their roles and which go together."""

from dataclasses import dataclass

import numpy as np

from broadsheet.reading.graphnet import Graph, squashed
from broadsheet.reading.joining import level_pairs
from broadsheet.reading.pieces import Pieces
from broadsheet.reading.surroundings import ABOVE, BELOW, LEFT, RIGHT, Surroundings
from broadsheet.reading.survey import Survey, boxes_of

# The network's outputs for a node. Adverts are told apart last, since a notice is set just like news.
PARTS = ("headline", "body", "caption", "table", "illustration", "header", "dirt")
HEADLINE, BODY, CAPTION, TABLE, ILLUSTRATION, HEADER, DIRT = range(len(PARTS))
ADVERT = len(PARTS)
_STRIDES = (1, 1, 2, 4, 10, 1)  # how many lines up and down each layer listens
_IN_ROOM = [0, 2, 9, 14]  # of `Lines.looks`: being a picture, stroke, size and being display type
_RATIOS = 8  # the first columns of `Pieces.texture`, which are compared with the body's


@dataclass(frozen=True)
class Lines:
    """The nodes are the survey's pieces and then its pictures."""

    graph: Graph
    around: Surroundings
    looks: np.ndarray  # the features that describe a node's own type
    beside: np.ndarray  # of each pair: whether it is side by side, and not one above the other


def line_graph(page: Survey) -> Lines:
    pieces, count = page.pieces, len(page.pieces)
    boxes = np.concatenate([pieces.boxes, boxes_of(page.pictures)])
    weights = pieces.right - pieces.left
    around = Surroundings(page, boxes, _median(weights, weights) if count else page.width)
    looks = _looks(pieces, page.pitch, weights)
    pictures = np.zeros((len(page.pictures), looks.shape[1]), np.float32)
    pictures[:, 0], pictures[:, 1] = 2, 4 * (page.picture_chances - 0.7)
    looks = np.concatenate([looks, pictures])

    level, stacked = level_pairs(boxes[:count]), around.stacked[:, :2]
    stacked = stacked[(stacked < count).all(axis=1)]
    gaps = boxes[stacked[:, 1], 1] - boxes[stacked[:, 0], 3]
    next_to = around.nearest[BELOW][stacked[:, 0]] == stacked[:, 1]
    next_to |= around.nearest[ABOVE][stacked[:, 1]] == stacked[:, 0]
    pairs = np.concatenate([level, stacked[next_to | (gaps < 0.7 * page.pitch)]])
    beside = np.arange(len(pairs)) < len(level)
    first, second = pairs.T
    baselines = pieces.middle + pieces.base[:, None]
    step = np.where(
        beside, baselines[second, 0] - baselines[first, -1], (baselines[second] - baselines[first])[:, 2]
    )
    between = [
        around.of_pairs(pairs),
        beside * 2,
        squashed(3 * np.abs(step) / page.pitch),
        np.abs(looks[first, 2 : 2 + _RATIOS] - looks[second, 2 : 2 + _RATIOS]),
        _gutter_chances(page, boxes[first], boxes[second]) * beside[:, None] * 2,
    ]
    differences = [
        (looks[:, 2:5] - looks[around.nearest[side], 2:5]) * (around.nearest[side] >= 0)[:, None]
        for side in (ABOVE, BELOW)
    ]
    nodes = np.column_stack(
        [looks, *differences, around.of_boxes(), around.of_rooms(looks[:, _IN_ROOM]), _indents(around)]
    )
    graph = Graph(
        nodes.astype(np.float32), _hops(around.nearest), pairs, np.column_stack(between).astype(np.float32)
    )
    return Lines(graph, around, looks, beside)


def _looks(pieces: Pieces, pitch: float, weights: np.ndarray) -> np.ndarray:
    """Each piece's type against the body's. The first two columns are for pictures."""
    measured = np.column_stack([pieces.texture[:, :_RATIOS], np.log(pieces.chances[:, -1] + 0.05)])
    ratios = (measured - [_median(column, weights) for column in measured.T]) * 2.5
    core = pieces.base - pieces.waist
    return np.column_stack(
        [
            np.zeros((len(pieces), 2)),
            np.arcsinh(ratios * 1.5),
            np.log(core / pitch * 2) * 1.5,
            np.tanh((pieces.waist - pieces.top) / core * 1.5) * 2 - 1,
            np.tanh((pieces.foot - pieces.base) / core * 1.5) * 2 - 1,
            pieces.display,
            pieces.texture[:, _RATIOS:].clip(-2, 3),
            (pieces.profile - 1) * 1.5,
            pieces.chances[:, :-1] * 2,
        ]
    ).astype(np.float32)


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    if not len(values):
        return 0
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]])


def _gutter_chances(page: Survey, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """How likely a column's side is between two boxes: there, and some way above and below."""
    rows, columns = page.sides.shape
    xs = np.linspace(left[:, 2], right[:, 0], 5, axis=1) * columns / page.width
    top, foot = np.minimum(left[:, 1], right[:, 1]), np.maximum(left[:, 3], right[:, 3])
    ys = (
        np.column_stack([(top + foot) / 2, top - 1.5 * page.pitch, foot + 1.5 * page.pitch])
        * rows
        / page.height
    )
    xs, ys = xs.astype(int).clip(0, columns - 1), ys.astype(int).clip(0, rows - 1)
    return page.sides[ys[:, :, None], xs[:, None]].max(axis=2)


def _indents(around: Surroundings) -> np.ndarray:
    """Against the widest of the next few lines up, and down: both indents, and their difference."""
    boxes, columns = around.boxes, []
    for side in (ABOVE, BELOW):
        at = np.arange(len(boxes))
        left, right = boxes[:, 0], boxes[:, 2]
        for _ in range(4):
            at = np.where(around.nearest[side][at] >= 0, around.nearest[side][at], at)
            fits = boxes[at, 2] - boxes[at, 0] < np.maximum(
                1.3 * around.measure, 1.2 * (boxes[:, 2] - boxes[:, 0])
            )
            left = np.where(fits, np.minimum(left, boxes[at, 0]), left)
            right = np.where(fits, np.maximum(right, boxes[at, 2]), right)
        start, end = boxes[:, 0] - left, right - boxes[:, 2]
        columns += [start, end, np.abs(start - end), np.minimum(start, end)]
    return squashed(np.column_stack(columns) / around.page.pitch * 2)


def _hops(nearest: list[np.ndarray]) -> list[np.ndarray]:
    def far(side: int, steps: int) -> np.ndarray:
        at, onward = nearest[side], np.append(nearest[side], -1)
        for _ in range(steps - 1):
            at = onward[at]
        return at

    sideways = [[nearest[LEFT], nearest[RIGHT]], []]
    return [
        np.column_stack([far(ABOVE, stride), far(BELOW, stride), *sideways[layer % 2]])
        for layer, stride in enumerate(_STRIDES)
    ]
