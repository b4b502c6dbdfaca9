"""What the two networks should say of a labelled page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.graphnet import Graph
from broadsheet.reading.links import Links
from broadsheet.reading.roles import BODY, CAPTION, DIRT, HEADER, HEADLINE, ILLUSTRATION, PARTS, TABLE, Lines
from broadsheet.reading.surroundings import LEFT
from broadsheet.reading.survey import Survey
from broadsheet.regions.raster import paint_outlines
from broadsheet.training.reading.proofs import Label

UNKNOWN = -1
_ADVERT, _UNJUDGED = len(PARTS), len(PARTS) + 1
_CELL = 2
_PLAIN_WEIGHT = 0.25  # of a body line among others, which are most lines and teach little


@dataclass(frozen=True)
class Truth:
    """Of each line or picture: the number of its true region (0 for none), and that one's role and story."""

    region: np.ndarray
    role: np.ndarray
    story: np.ndarray
    mixed: np.ndarray  # it lies across several regions


@dataclass(frozen=True)
class RoleLesson:
    graph: Graph
    boxes: np.ndarray
    allowed: np.ndarray  # (nodes, parts)
    advert: np.ndarray  # 0, 1 or UNKNOWN
    weights: np.ndarray
    together: np.ndarray  # of each pair: 0, 1 or UNKNOWN
    pair_weights: np.ndarray


@dataclass(frozen=True)
class LinkLesson:
    graph: Graph
    right: np.ndarray  # of each pair: whether its second block may go on from its first
    fresh: np.ndarray  # of each block: whether it may go on from none
    advert: np.ndarray
    weights: np.ndarray
    allowed: np.ndarray  # (blocks, roles)


def truth_of(page: Survey, boxes: np.ndarray, labels: Sequence[Label]) -> Truth:
    grid = -(-page.height // _CELL), -(-page.width // _CELL)
    numbers = paint_outlines([label.outline / _CELL for label in labels], grid)
    xs = np.linspace(boxes[:, 0], boxes[:, 2], 11, axis=1)[:, 1:-1] // _CELL
    ys = np.linspace(boxes[:, 1], boxes[:, 3], 5, axis=1)[:, 1:-1] // _CELL
    seen = numbers[
        ys.astype(int).clip(0, grid[0] - 1)[:, :, None], xs.astype(int).clip(0, grid[1] - 1)[:, None]
    ]
    seen = seen.reshape(len(boxes), -1)
    votes = (seen[:, :, None] == seen[:, None]).sum(axis=2) * np.where(seen > 0, 1, 0.2)
    region = seen[np.arange(len(boxes)), votes.argmax(axis=1)]
    codes: dict[str | None, int] = {name: code for code, name in enumerate(PARTS)}
    codes |= {"advert": _ADVERT, None: _UNJUDGED}
    roles = np.array([DIRT, *(codes[label.role] for label in labels)])
    stories = np.array([0, *(label.story or 0 for label in labels)])
    mixed = ((seen > 0) & (seen != region[:, None])).mean(axis=1) > 0.4
    return Truth(region, roles[region], stories[region], mixed)


def role_lesson(page: Survey, lines: Lines, truth: Truth) -> RoleLesson:
    role, boxes, pairs = truth.role, lines.around.boxes, lines.graph.pairs
    sizes = (boxes[:, 2:] - boxes[:, :2]) / page.pitch
    picture = np.arange(len(role)) >= len(page.pieces)
    allowed = role[:, None] == np.arange(len(PARTS))
    allowed[role == _ADVERT, :HEADER] = True
    allowed[(role == ILLUSTRATION) & ~picture] = np.isin(np.arange(len(PARTS)), (CAPTION, DIRT))
    allowed[(role == _ADVERT) & picture] = np.arange(len(PARTS)) == ILLUSTRATION
    # True boxes are loose, so they hold dirt; and they may leave out a line.
    doubtful = np.append(page.pieces.chances[:, 1], np.ones(len(page.pictures))) < 0.6
    allowed[doubtful & (sizes.prod(axis=1) < 3), DIRT] = True
    allowed[
        (role == _UNJUDGED) | truth.mixed | ((role == DIRT) & ~doubtful & ~picture & (sizes[:, 0] > 5))
    ] = True
    judged = (role != _UNJUDGED) & (role != DIRT) & ~truth.mixed

    first, second = pairs.T
    same = truth.region[first] == truth.region[second]
    loose = np.isin(role, (_ADVERT, HEADER, ILLUSTRATION))
    low = np.minimum(sizes[first, 1], sizes[second, 1])
    close = (boxes[second, 0] - boxes[first, 2] < 1.5 * low * page.pitch) & (
        lines.around.ruled_between(pairs, LEFT) == 0
    )
    close &= np.maximum(sizes[first, 1], sizes[second, 1]) < 2 * low
    # Running text may be cut into boxes for the labeller's sake, as beside a picture.
    one = (truth.story[first] == truth.story[second]) & (role[first] == role[second])
    as_wide = (np.abs(boxes[first] - boxes[second])[:, ::2] < 4 * page.pitch).any(axis=1)
    as_wide &= sizes[pairs, 0].max(axis=1) < 1.6 * np.maximum(
        sizes[pairs, 0].min(axis=1), lines.around.measure / page.pitch
    )
    together = (same | (one & ~lines.beside & as_wide)).astype(int)
    inner = (same | one) & loose[first]
    together[inner] = np.where(lines.beside & ~close, np.where(role[first] == _ADVERT, 0, UNKNOWN), 1)[inner]
    together[inner & ~lines.beside] = UNKNOWN
    together[~(judged[first] & judged[second])] = UNKNOWN

    edge = np.zeros(len(role), bool)
    edge[pairs[~lines.beside & (together == 0)]] = True
    size = np.clip(sizes[:, 0] / 6, 0.3, 1)
    weights = size * np.where((role == BODY) & ~edge, _PLAIN_WEIGHT, 1) * np.where(picture, 3, 1)
    advert = np.where(judged, role == _ADVERT, UNKNOWN)
    pair_weights = np.sqrt(size[first] * size[second]) * np.where(lines.beside | (together == 0), 1, 0.5)
    return RoleLesson(lines.graph, boxes, allowed, advert, weights, together, pair_weights)


def link_lesson(blocks: Blocks, links: Links, lines: Lines, truth: Truth) -> LinkLesson:
    """A block may go on from any earlier one of its story. One that holds several counts as its largest."""
    count, nodes = len(blocks), np.flatnonzero(blocks.block >= 0)
    boxes = lines.around.boxes[nodes]
    shares = np.zeros((count, truth.region.max() + 1))
    np.add.at(shares, (blocks.block[nodes], truth.region[nodes]), boxes[:, 2] - boxes[:, 0])
    held = shares > 0.15 * shares.sum(axis=1, keepdims=True)
    main = shares.argmax(axis=1)
    role_of, story_of = np.zeros((2, shares.shape[1]), int)
    role_of[truth.region], story_of[truth.region] = truth.role, truth.story
    role, story = role_of[main], story_of[main]
    stages = np.select([role == HEADLINE, np.isin(role, (BODY, TABLE)), role == ILLUSTRATION], [0, 1, 2], 3)
    rank = np.argsort(np.lexsort((links.place, np.where(role == _ADVERT, 0, main), stages)))

    first, second = links.graph.pairs.T
    right = (story[first] == story[second]) & (story[first] > 0) & (rank[first] < rank[second])
    earliest = np.full(story.max() + 1, count)
    np.minimum.at(earliest, story, rank)
    fresh = (rank == earliest[story]) | (np.bincount(second, right, count) == 0)
    pure = (held * (story_of != story[:, None])).sum(axis=1) == 0
    weights = np.clip(np.sqrt(blocks.weights / 40), 0.15, 2) * (story > 0) * np.where(pure, 1, 0.3)
    advert = np.where(story > 0, role == _ADVERT, UNKNOWN)
    allowed = role[:, None] == np.arange(DIRT)
    allowed[(role >= DIRT) | (role == ILLUSTRATION) | (blocks.roles == ILLUSTRATION)] = True
    allowed[:, HEADER] &= story == 0
    return LinkLesson(links.graph, right, fresh, advert, weights, allowed)


def cropped(lesson: RoleLesson, centre: np.ndarray, count: int) -> RoleLesson:
    """The `count` nodes nearest to a place, which teach nearly as much as a whole dense page."""
    graph, boxes = lesson.graph, lesson.boxes
    if len(boxes) <= count:
        return lesson
    distances = np.abs((boxes[:, :2] + boxes[:, 2:]) / 2 - centre).max(axis=1)
    kept = np.sort(np.argpartition(distances, count)[:count])
    renumbered = np.full(len(boxes) + 1, -1)
    renumbered[kept] = np.arange(count)
    pairs = renumbered[graph.pairs]
    inside = (pairs >= 0).all(axis=1)
    return RoleLesson(
        Graph(
            graph.nodes[kept],
            [renumbered[hop[kept]] for hop in graph.hops],
            pairs[inside],
            graph.between[inside],
        ),
        boxes[kept],
        lesson.allowed[kept],
        lesson.advert[kept],
        lesson.weights[kept],
        lesson.together[inside],
        lesson.pair_weights[inside],
    )
