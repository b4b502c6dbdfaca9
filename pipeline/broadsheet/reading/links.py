"""The graph of a page's blocks, from which a network tells where each goes on from."""

from dataclasses import dataclass

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.graphnet import Graph, squashed
from broadsheet.reading.neighbours import least
from broadsheet.reading.roles import BODY, CAPTION, DIRT, HEADLINE, ILLUSTRATION, TABLE, Lines
from broadsheet.reading.surroundings import ABOVE, BELOW, Surroundings
from broadsheet.reading.survey import Survey, boxes_of
from broadsheet.regions.order import reading_order

# The network's outputs for a block: that it goes on from none, that it is in an advert, and its role.
FRESH, IN_ADVERT, ROLE = 0, 1, slice(2, 2 + DIRT)
_LAYERS = 4
_TYPE = [2, 3, 4, 9, 10, 11, 12, 13]  # of `Lines.looks`: stroke, stem, density, size, darkness and capitals


@dataclass(frozen=True)
class Links:
    """Each pair is a block that another may go on from, and that other."""

    graph: Graph
    place: np.ndarray  # of each block, when the page is read by its geometry alone
    nearest: list[np.ndarray]  # on each side of each block, or -1


def link_graph(page: Survey, lines: Lines, blocks: Blocks) -> Links:
    count, roles = len(blocks), blocks.roles
    order = np.array(reading_order(blocks.boxes, boxes_of(page.rules)), int)
    place = np.argsort(order)
    around = Surroundings(page, blocks.boxes, lines.around.measure)

    def back(kinds: tuple[int, ...]) -> np.ndarray:
        """The last block of these roles before each."""
        last = np.maximum.accumulate(np.where(np.isin(roles[order], kinds), np.arange(count), -1))
        return np.append(order, -1)[np.append(-1, last[:-1])[place]]

    before, after = np.append(order, -1)[place - 1], np.append(order, -1)[place + 1]
    text = back((HEADLINE, BODY, TABLE))
    leg = _last_leg(around, roles)
    above, below, left, _ = (np.append(nearest, -1) for nearest in around.nearest)
    past = _past_pictures(above, roles)
    # The ways that one block may be reached from another. Each is a feature of the pair too.
    ways = [
        before,
        text,
        back((BODY,)),
        back((HEADLINE,)),
        leg,
        above[leg],
        above[above[:-1]],
        below[below[:-1]],
        past,
    ]
    ways += [after, left[left[:-1]], *around.nearest]
    every = np.arange(count)
    seen = np.concatenate([around.stacked, around.abreast])[:, :2]
    pairs = np.concatenate([seen, seen[:, ::-1], *(np.column_stack([way, every]) for way in ways)])
    pairs = pairs[(pairs[:, 0] >= 0) & (pairs[:, 0] != pairs[:, 1])]
    pairs = np.column_stack(np.divmod(np.unique(pairs[:, 0] * count + pairs[:, 1]), count))
    first, second = pairs.T

    own, looks = _own_features(page, lines, blocks)
    heads = np.cumsum(roles[order] == HEADLINE)[place]
    pictures = 2.0 * (roles == ILLUSTRATION)
    between = [
        around.of_pairs(pairs),
        *(1.5 * (way[second] == first) for way in ways[:11]),
        squashed((place[second] - place[first]) / 2),
        squashed(heads[second] - heads[first]),
        np.abs(looks[first] - looks[second]),
        above[first] == above[second],
        below[first] == below[second],
    ]
    hop = np.column_stack([*around.nearest, before, after, leg, past])
    rooms = around.of_rooms(np.column_stack([pictures, looks[:, [0, 3]], 2.0 * (roles == HEADLINE)]))
    nodes = np.column_stack([own, looks, around.of_boxes(), rooms]).astype(np.float32)
    graph = Graph(nodes, [hop] * _LAYERS, pairs, np.column_stack(between).astype(np.float32))
    return Links(graph, place, around.nearest)


def _past_pictures(above: np.ndarray, roles: np.ndarray) -> np.ndarray:
    """The first block above each that is no picture or caption."""
    inset, at = np.append(np.isin(roles, (ILLUSTRATION, CAPTION)), False), above[:-1]
    for _ in range(4):
        at = np.where(inset[at], above[at], at)
    return at


def _last_leg(around: Surroundings, roles: np.ndarray) -> np.ndarray:
    """The block at the foot of the column to the left, as far down as both columns run side by side."""
    boxes, pitch = around.boxes, around.page.pitch
    below, legs = around.nearest[BELOW].tolist(), []
    beside, own, _ = around.abreast.T
    highest = least(
        own,
        beside,
        np.abs(boxes[beside, 1] - boxes[own, 1]) + 3 * (boxes[own, 0] - boxes[beside, 2]),
        len(boxes),
    )
    spans = (
        around.ruled_between(np.column_stack([np.arange(len(boxes)), below]), ABOVE) > 1.5 * around.measure
    )
    lefts, rights = boxes[:, 0].tolist(), boxes[:, 2].tolist()
    for block, at in enumerate(highest.tolist()):
        leg = -1
        for _ in range(60):
            if at < 0 or rights[at] > lefts[block] + 2 * pitch:
                break
            leg = at if roles[at] in (BODY, TABLE, HEADLINE) else leg
            at = -1 if spans[at] else below[at]
        legs.append(leg)
    return np.array(legs, int)


def _own_features(page: Survey, lines: Lines, blocks: Blocks) -> tuple[np.ndarray, np.ndarray]:
    """What a block is, with how it begins and ends; and its mean type."""
    nodes, count = np.flatnonzero(blocks.block >= 0), len(blocks)
    block, boxes = blocks.block[nodes], lines.around.boxes[nodes]
    widths = boxes[:, 2] - boxes[:, 0]

    def mean(values: np.ndarray) -> np.ndarray:
        return np.column_stack([np.bincount(block, v * widths, count) for v in values.T]) / total[:, None]

    total, lines_in = np.bincount(block, widths, count), np.bincount(block, minlength=count)
    insets = np.abs(boxes[:, ::2] - blocks.boxes[block][:, ::2]) / page.pitch
    looks = lines.looks[nodes]
    first, last = (least(block, np.arange(len(nodes)), sign * boxes[:, 1], count) for sign in (1, -1))
    size = blocks.boxes[:, 2:] - blocks.boxes[:, :2]
    own = [
        (blocks.roles[:, None] == np.arange(DIRT)) + mean(blocks.chances[nodes, :DIRT]),
        np.log(lines_in) * 0.5,
        np.minimum(blocks.weights * page.pitch**2 / size.prod(axis=1), 1.5),
        np.log(size[:, 1] / lines_in / page.pitch) * (blocks.roles != ILLUSTRATION),
        mean(squashed(insets)),
        squashed(2 * insets[first]),
        squashed(2 * insets[last]),
        looks[first][:, [*_TYPE, 15]],
        looks[last][:, _TYPE[:4]],
    ]
    return np.column_stack(own), mean(looks[:, _TYPE])
