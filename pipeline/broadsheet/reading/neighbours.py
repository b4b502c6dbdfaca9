"""Which boxes face each other, in time that grows with their number and not with its square."""

import numpy as np

from broadsheet.process.compiled import kernel

_BIN = 2  # pixels
ACROSS = [1, 0, 3, 2]  # a box's columns, with x and y exchanged


def facing(boxes: np.ndarray, solid: np.ndarray | None = None) -> np.ndarray:
    """(n, 3): a box, a box below that sees it, and over how many pixels. Only `solid` boxes are seen."""
    if not len(boxes):
        return np.empty((0, 3), np.int64)
    spans = ((boxes[:, [0, 2]] - boxes[:, 0].min()) // _BIN).astype(np.int64, order="C")
    spans[:, 1] = np.maximum(spans[:, 1], spans[:, 0] + 1)
    order = np.argsort(boxes[:, 1] + boxes[:, 3], kind="stable")
    pairs = np.empty(((spans[:, 1] - spans[:, 0]).sum(), 3), np.int64)
    skyline, slots = np.full(spans.max(), -1), np.full(len(boxes), -1)
    solid = np.ones(len(boxes), bool) if solid is None else solid
    return pairs[: _sweep(spans, order, solid, skyline, slots, pairs)] * [1, 1, _BIN]


def least(owners: np.ndarray, values: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` owners, its value of least cost, or -1 if it has none."""
    order = np.argsort(costs, kind="stable")
    found, first = np.unique(owners[order], return_index=True)
    best = np.full(count, -1)
    best[found] = values[order[first]]
    return best


def nearest_above(boxes: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each box, the nearest target over some of its width, or -1."""
    both = np.concatenate([targets, boxes])
    pairs = facing(both, np.arange(len(both)) < len(targets))
    target, box, _ = pairs[pairs[:, 1] >= len(targets)].T
    return least(box - len(targets), target, -targets[target, 3], len(boxes))


def turned(boxes: np.ndarray, side: int) -> np.ndarray:
    """The boxes as they lie when `side` (0 above, 1 below, 2 left, 3 right) is taken for above."""
    boxes = boxes[:, ACROSS] if side > 1 else boxes
    return boxes[:, [0, 3, 2, 1]] * [1, -1, 1, -1] if side % 2 else boxes


def groups_of(pairs: np.ndarray, count: int) -> np.ndarray:
    """A number from 0 for each of `count` things, which is the same for those that `pairs` connect."""
    roots, (first, second) = np.arange(count), pairs.T[:2]
    while (apart := first != second).any():  # SciPy takes longer to check so small a graph
        first, second = first[apart], second[apart]
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while ((onward := roots[roots]) != roots).any():
            roots = onward
        first, second = roots[first], roots[second]
    return (np.cumsum(roots == np.arange(count)) - 1)[roots]


def bounds_of(boxes: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """The box around each group's boxes."""
    bounds = np.tile([np.inf, np.inf, -np.inf, -np.inf], (count, 1)).T.copy()
    for side, extreme in enumerate((np.minimum, np.minimum, np.maximum, np.maximum)):
        extreme.at(bounds[side], groups, boxes[:, side].astype(float))
    return bounds.T.copy()


@kernel
def _sweep(
    spans: np.ndarray,
    order: np.ndarray,
    solid: np.ndarray,
    skyline: np.ndarray,
    slots: np.ndarray,
    pairs: np.ndarray,
) -> int:
    count = 0
    for box in order:
        first = count
        for x in range(spans[box, 0], spans[box, 1]):
            seen = skyline[x]
            if seen >= 0:
                if slots[seen] < first:
                    slots[seen] = count
                    pairs[count, 0], pairs[count, 1], pairs[count, 2] = seen, box, 0
                    count += 1
                pairs[slots[seen], 2] += 1
            if solid[box]:
                skyline[x] = box
    return count
