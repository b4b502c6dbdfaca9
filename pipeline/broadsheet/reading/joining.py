"""Pieces that stand side by side become lines."""

import numpy as np
import shapely

from broadsheet.reading.neighbours import ACROSS, bounds_of, facing, groups_of, least, nearest_above, turned
from broadsheet.reading.pieces import KNOTS, Pieces


def level_pairs(boxes: np.ndarray) -> np.ndarray:
    """(n, 2): boxes that are next to each other in a row, or overlap in it, the left one first."""
    trim = 0.2 * (boxes[:, 3:] - boxes[:, 1:2])
    cores = boxes + trim * [0, 1, 0, -1]
    shapes = shapely.box(*cores.T)
    first, second = shapely.STRtree(shapes).query(shapes)
    widths, centres = cores[:, 2] - cores[:, 0], cores[:, 0] + cores[:, 2]
    guest = np.zeros(len(boxes), bool)  # it lies within another, and must not hide that one's neighbour
    guest[
        first[
            (widths[first] < widths[second])
            & (cores[first, 0] >= cores[second, 0])
            & (cores[first, 2] <= cores[second, 2])
        ]
    ] = True
    overlapping = np.column_stack([first, second])[
        (centres[first] < centres[second]) | ((centres[first] == centres[second]) & (first < second))
    ]
    hosts = np.flatnonzero(~guest)
    pairs = np.concatenate([hosts[facing(cores[hosts][:, ACROSS])[:, :2]], overlapping])
    pairs = np.column_stack(np.divmod(np.unique(pairs[:, 0] * len(boxes) + pairs[:, 1]), max(len(boxes), 1)))
    a, b = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    shared = np.minimum(a[:, 3], b[:, 3]) - np.maximum(a[:, 1], b[:, 1])
    return pairs[shared > 0.45 * np.minimum(a[:, 3] - a[:, 1], b[:, 3] - b[:, 1])]


def mended(pieces: Pieces, walls: np.ndarray, hairlines: np.ndarray, cell: int) -> Pieces:
    """Join what leaves no doubt: a piece inside another, and like words with no wall between them."""
    boxes = pieces.boxes
    pairs = level_pairs(boxes)
    a, b = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    sizes = np.stack([a[:, 2:] - a[:, :2], b[:, 2:] - b[:, :2]])
    shared = np.minimum(a[:, 2:], b[:, 2:]) - np.maximum(a[:, :2], b[:, :2])
    low, high, gap = sizes[..., 1].min(axis=0), sizes[..., 1].max(axis=0), -shared[:, 0]
    small, large = np.where(sizes[0, :, 1] < sizes[1, :, 1], pairs.T, pairs.T[::-1])
    offset = pieces.middle[small, KNOTS // 2] - pieces.middle[large, KNOTS // 2]
    # A line of small type may run under a large word's descenders, or over its small letters.
    clear = (offset > pieces.base[large]) | (offset < pieces.waist[large])
    length = (pieces.right - pieces.left)[small]
    clear &= (length > 3.5 * low) & (pieces.area[small] > 0.12 * length * low)
    speck = (sizes.prod(axis=2).min(axis=0) < 0.5 * high**2) & ~clear
    inside = (shared > 0.7 * sizes.min(axis=0)).all(axis=1) & (speck | (high < 1.7 * low))

    y = ((np.maximum(a[:, 1], b[:, 1]) + shared[:, 1] / 2) // cell).astype(int).clip(0, len(walls) - 1)
    xs = (a[:, 2:3] - 1 + (gap[:, None] + 2) * np.linspace(0, 1, 7)) // cell
    walled = walls[y[:, None], xs.astype(int).clip(0, walls.shape[1] - 1)].any(axis=1)
    before = nearest_above(turned(boxes, 2), turned(hairlines, 2))[pairs[:, 1]]
    walled |= np.append(hairlines[:, 2], -np.inf)[before] > a[:, 2]
    alike = (shared[:, 1] > 0.72 * low) & (high < 1.75 * low)
    near = (gap < 0) | ((gap < 1.0 * low) & ~walled)
    pairs = np.concatenate([pairs[inside | (alike & near)], _accents(boxes, pieces.display)])
    return joined(pieces, lines_of(pairs, boxes))


def _accents(boxes: np.ndarray, display: np.ndarray) -> np.ndarray:
    """Pairs of a large word and the dots over it, which are as large as letters of other words."""
    words, sizes = np.flatnonzero(display), boxes[:, 2:] - boxes[:, :2]
    reach = boxes[words] - sizes[words, 1:] * [0, 0.2, 0, 0.7]
    found = shapely.STRtree(shapely.box(*boxes[words].T)).query(shapely.box(*reach.T))
    word, mark = words[found]
    small = (sizes[mark] < sizes[word, 1:] * [0.45, 0.27]).all(axis=1) & (sizes[mark, 0] < 2 * sizes[mark, 1])
    return np.column_stack([word, mark])[small]


def lines_of(pairs: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Each box's line, given the pairs to be joined. No box may join two that lie one above the other."""
    first, second = pairs.T
    a, b = boxes[first], boxes[second]
    misfit = np.abs(a[:, 1] + a[:, 3] - b[:, 1] - b[:, 3])
    widths = boxes[:, 2] - boxes[:, 0]
    within = np.minimum(a[:, 2], b[:, 2]) - np.maximum(a[:, 0], b[:, 0]) > 0.5 * np.minimum(
        widths[first], widths[second]
    )
    small, count, numbers = (
        np.where(widths[first] < widths[second], first, second),
        len(boxes),
        np.arange(len(pairs)),
    )
    kept = np.zeros(len(pairs), bool)
    kept[within] = (
        least(small[within], numbers[within], misfit[within], count)[small[within]] == numbers[within]
    )
    guest = np.bincount(small[within], minlength=count) > 0
    free = ~within & ~guest[first] & ~guest[second]
    best = [least(end[free], numbers[free], misfit[free], count)[end] for end in (first, second)]
    return groups_of(pairs[kept | (free & (best[0] == numbers) & (best[1] == numbers))], count)


def joined(pieces: Pieces, groups: np.ndarray) -> Pieces:
    """One piece for each group. Its measures are the means over its ink."""
    count = groups.max(initial=-1) + 1
    area = np.bincount(groups, pieces.area, count)
    share = pieces.area / area[groups]

    def mean(values: np.ndarray) -> np.ndarray:
        total = np.zeros((count, *values.shape[1:]))
        total[groups[alone]] = values[alone]
        np.add.at(total, groups[~alone], (values[~alone].T * share[~alone]).T)
        return total

    alone = np.bincount(groups, minlength=count)[groups] == 1
    left, _, right, _ = bounds_of(pieces.boxes, groups, count).T
    # Each knot of the whole takes its baseline from the parts around it, by their ink and nearness.
    xs = np.linspace(left, right, KNOTS, axis=1)[groups]
    within = xs.clip(pieces.left[:, None], pieces.right[:, None])
    weights = share[:, None] / (1 + np.abs(xs - within) / (right - left)[groups, None] * 8) ** 2
    own = heights_at(pieces, within)
    base, waist = mean(pieces.base), mean(pieces.waist)
    middle = mean(weights * (own + pieces.base[:, None]) / share[:, None]) / mean(weights / share[:, None])
    middle -= base[:, None]
    whole = Pieces(left, right, middle, *[base] * 9)
    off = pieces.middle - heights_at(whole[groups], np.linspace(pieces.left, pieces.right, KNOTS, axis=1))
    reach = np.column_stack([off.min(axis=1) + pieces.top, off.max(axis=1) + pieces.foot])
    top, _, _, foot = bounds_of(reach[:, [0, 0, 1, 1]], groups, count).T
    rest = (mean(values) for values in (pieces.texture, pieces.profile, pieces.chances))
    return Pieces(left, right, middle, top, waist, base, foot, mean(pieces.display * 1.0), area, *rest)


def heights_at(pieces: Pieces, xs: np.ndarray) -> np.ndarray:
    """The y of each piece's middle at its row of `xs`."""
    steps = (xs - pieces.left[:, None]) / (pieces.right - pieces.left)[:, None] * (KNOTS - 1)
    steps = steps.clip(0, KNOTS - 1 - 1e-6)
    before = steps.astype(int)
    here, there = (np.take_along_axis(pieces.middle, before + step, 1) for step in (0, 1))
    return here + (there - here) * (steps - before)
