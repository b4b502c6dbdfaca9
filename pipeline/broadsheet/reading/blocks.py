"""Lines become blocks: a leg of a column, a headline with its decks, a caption, a table, a picture."""

from dataclasses import dataclass

import numpy as np
import shapely

from broadsheet.reading.graphnet import sigmoid, softmax
from broadsheet.reading.joining import lines_of
from broadsheet.reading.neighbours import bounds_of, groups_of, least
from broadsheet.reading.roles import ADVERT, BODY, CAPTION, DIRT, HEADER, HEADLINE, ILLUSTRATION, TABLE, Lines
from broadsheet.reading.surroundings import ABOVE
from broadsheet.reading.survey import Survey

_PULL = 1.5  # in logits, of a line on the role of one that it surely goes with
_SURE_DIRT = 0.6
_LARGEST_DIRT = 12  # square pitches; what the network of pixels takes for text is never dropped if larger
_SURE_TEXT, _LARGEST_SPECK = 0.85, 0.3  # nor if larger than this, where it is so sure: a lone page number
_FULL_PAGE = 20  # lines
_FOLIO = (1, 4)  # pitches past the print, across and down, within which a page number may lie
_NEXT_LINE = 1.35  # pitches, at most, from one line of running text to the next
_SURE_PICTURE = 0.7  # a large picture of this mean chance is never dropped


@dataclass(frozen=True)
class Blocks:
    """Of nodes: `line` and `block`, -1 for dirt, and `chances`. Of blocks: the rest."""

    line: np.ndarray
    block: np.ndarray
    chances: np.ndarray
    boxes: np.ndarray
    roles: np.ndarray
    weights: np.ndarray  # how much print each holds
    advert: np.ndarray  # logits

    def __len__(self) -> int:
        return len(self.roles)


def find_blocks(page: Survey, lines: Lines, node_logits: np.ndarray, pair_logits: np.ndarray) -> Blocks:
    boxes, pairs, count = lines.around.boxes, lines.graph.pairs, len(page.pieces)
    together = sigmoid(pair_logits[:, 0])
    sizes = boxes[:, 2:] - boxes[:, :2]
    weights = sizes.prod(axis=1) / page.pitch**2
    logits, together = _with_first_lines(page, lines, node_logits[:, :ADVERT], together)
    chances = _agreed(logits, pairs, together, weights, count)
    text = np.append(page.pieces.chances[:, 1], np.zeros(len(page.pictures)))
    small = (weights < np.where(text > _SURE_TEXT, _LARGEST_SPECK, _LARGEST_DIRT)) | (text < 0.5)
    small[count:] = (page.picture_chances < _SURE_PICTURE) | (weights[count:] < _LARGEST_DIRT)
    dirt = (chances[:, DIRT] > _SURE_DIRT) & small
    dirt |= _in_a_corner(boxes, weights, page.pitch)
    clean = ~dirt[pairs].any(axis=1)

    # A masthead's parts are not labelled apart, so they part where there is room or the type changes.
    low, high = np.sort(sizes[pairs, 1], axis=1).T
    apart = (boxes[pairs[:, 1], 0] - boxes[pairs[:, 0], 2] > 1.5 * low) | (high > 2.2 * low)
    apart &= chances[pairs, HEADER].max(axis=1) > 0.5
    line = lines_of(pairs[lines.beside & (together > 0.5) & clean & ~apart], boxes)
    votes = np.zeros((line.max() + 1, DIRT))
    np.add.at(votes, line, chances[:, :DIRT] * weights[:, None])
    roles, line_boxes = votes.argmax(axis=1), bounds_of(boxes, line, len(votes))

    stacked = ~lines.beside & clean
    upper, lower = line[pairs[stacked]].T
    sure = together[stacked]
    a, b = line_boxes[upper], line_boxes[lower]
    low, high = np.sort([a[:, 3] - a[:, 1], b[:, 3] - b[:, 1]], axis=0)
    rule = lines.around.ruled_between(pairs[stacked], ABOVE)
    plain = (b[:, 1] - a[:, 3] < 0.7 * low) & (high < 1.6 * low) & (rule == 0)
    sure = np.where(roles[upper] == HEADER, plain, sure)
    joins = (sure > 0.5) & (roles[upper] == roles[lower]) & (upper != lower)
    joins &= (
        rule < 1.5 * np.maximum(lines.around.measure, np.maximum(a[:, 2] - a[:, 0], b[:, 2] - b[:, 0]))
    ) | (roles[upper] == TABLE)
    links = np.column_stack([upper, lower])[joins]
    block = groups_of(_without_forks(links, line_boxes, roles, page.pitch), len(roles))
    block = _without_scraps(block, line_boxes, roles, page.pitch)[line]

    block[~dirt] = np.unique(block[~dirt], return_inverse=True)[1]
    block[dirt] = line[dirt] = -1
    kept, total = ~dirt, block.max() + 1
    weight = np.bincount(block[kept], weights[kept], total)
    votes = np.column_stack(
        [np.bincount(block[kept], (weights * (roles[line] == role))[kept], total) for role in range(DIRT)]
    )
    advert = np.bincount(block[kept], (node_logits[:, ADVERT].clip(-6, 6) * weights)[kept], total) / weight
    return Blocks(
        line, block, chances, bounds_of(boxes[kept], block[kept], total), votes.argmax(axis=1), weight, advert
    )


def _with_first_lines(
    page: Survey, lines: Lines, logits: np.ndarray, together: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first lines of columns can pass for a running head, but they rest on the lines below them."""
    boxes, pairs, roles = lines.around.boxes, lines.graph.pairs, logits.argmax(axis=1)
    tried = np.flatnonzero(~lines.beside & (roles[pairs[:, 0]] == HEADER) & (roles[pairs[:, 1]] == BODY))
    a, b = boxes[pairs[tried, 0]], boxes[pairs[tried, 1]]
    close = np.abs(b - a)[:, 1::2].max(axis=1) < _NEXT_LINE * page.pitch
    aligned = a[:, 0] > b[:, 0] - 2 * page.pitch
    tried = tried[close & aligned & (lines.around.ruled_between(pairs[tried], ABOVE) == 0)]
    under, logits, together = np.full(len(boxes), -1), logits.copy(), together.copy()
    under[pairs[tried, 0]] = pairs[tried, 1]
    logits[under >= 0] = logits[under[under >= 0]]
    abreast = lines.beside & (under[pairs] >= 0).all(axis=1)
    together[abreast] = under[pairs[abreast, 0]] == under[pairs[abreast, 1]]
    together[tried] = 1
    return logits, together


def _in_a_corner(boxes: np.ndarray, weights: np.ndarray, pitch: float) -> np.ndarray:
    """Whether each is a scrap that lies past all larger print, both across and down."""
    large = weights > _LARGEST_DIRT / 2
    if np.count_nonzero(large) < _FULL_PAGE:
        return np.zeros(len(boxes), bool)
    reach = pitch * np.array(_FOLIO)
    low, high = boxes[large, :2].min(axis=0) - reach, boxes[large, 2:].max(axis=0) + reach
    return ((boxes[:, 2:] < low) | (boxes[:, :2] > high)).all(axis=1)


def _agreed(
    logits: np.ndarray, pairs: np.ndarray, together: np.ndarray, weights: np.ndarray, count: int
) -> np.ndarray:
    """The roles' chances, once lines that go together have swayed each other. Pictures begin at `count`."""
    logits = logits.copy()
    logits[:count, ILLUSTRATION] = -np.inf
    logits[count:, ILLUSTRATION] = np.logaddexp.reduce(logits[count:, :HEADER], axis=1)
    logits[count:, :ILLUSTRATION] = -np.inf
    chances, sure = softmax(logits), together > 0.5
    own, other = np.concatenate([pairs[sure], pairs[sure, ::-1]]).T
    pull = _PULL * np.tile(2 * together[sure] - 1, 2) * np.minimum(weights[other] / weights[own], 1)
    for _ in range(2):
        pulled = [np.bincount(own, pull * column[other], len(logits)) for column in chances.T]
        chances = softmax(logits + np.column_stack(pulled))
    return chances


def _without_forks(links: np.ndarray, boxes: np.ndarray, roles: np.ndarray, pitch: float) -> np.ndarray:
    """Running text has one line after another, so that a block never holds two columns."""
    upper, lower = links.T
    a, b = boxes[upper], boxes[lower]
    shared = np.minimum(a[:, 2], b[:, 2]) - np.maximum(a[:, 0], b[:, 0])
    cost = b[:, 3] - a[:, 3] - 0.7 * pitch * shared / np.maximum(a[:, 2] - a[:, 0], b[:, 2] - b[:, 0])
    mutual = (least(upper, lower, cost, len(boxes))[upper] == lower) & (
        least(lower, upper, cost, len(boxes))[lower] == upper
    )
    return links[mutual | ~np.isin(roles[upper], (BODY, CAPTION, HEADER))]


def _without_scraps(block: np.ndarray, boxes: np.ndarray, roles: np.ndarray, pitch: float) -> np.ndarray:
    """A small block of text that lies within the bounds of a larger one is part of that."""
    count = block.max() + 1
    bounds, text = bounds_of(boxes, block, count), np.bincount(block, roles != ILLUSTRATION, count) > 0
    role = np.zeros(count, int)
    role[block] = roles
    areas = (bounds[:, 2:] - bounds[:, :2]).prod(axis=1)
    shapes = shapely.box(*bounds.T)
    small, large = shapely.STRtree(shapes).query(shapes)
    shared = np.minimum(bounds[small, 2:], bounds[large, 2:]) - np.maximum(
        bounds[small, :2], bounds[large, :2]
    )
    slight = np.where(role[small] == role[large], np.where(role[large] == HEADLINE, np.inf, 40), 6) * pitch**2
    inside = (shared.prod(axis=1) > 0.7 * areas[small]) & (areas[small] < np.minimum(slight, areas[large]))
    inside &= text[small] & text[large]
    host = least(small[inside], large[inside], areas[large[inside]], count)
    return groups_of(np.column_stack([np.arange(count), host])[host >= 0], count)[block]
