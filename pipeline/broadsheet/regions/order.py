"""Reading order: down each column, after any headline that spans several."""

from itertools import pairwise

import numpy as np

_MOST_TANGLED = 500  # more interlocked boxes are noise, not columns, and are simply read from the top


def reading_order(boxes: np.ndarray) -> list[int]:
    """Indices of (x0, y0, x1, y1) boxes in reading order, for scripts that run left to right.

    A group is parted at its gutters if it has any, and otherwise into bands. Neighbouring bands that
    share a gutter stay together, so paragraph breaks that happen to line up do not cut across columns.
    """
    boxes = np.asarray(boxes, float).reshape(-1, 4)
    # Outlines overlap a little on real pages; their cores do not.
    sizes = boxes[:, 2:] - boxes[:, :2]
    slack = np.minimum(0.2 * sizes, 0.006 * boxes.max(initial=0))
    cores = np.hstack([boxes[:, :2] + slack, boxes[:, 2:] - slack])
    order: list[int] = []
    pending = [np.arange(len(boxes))] if len(boxes) else []
    while pending:
        group = pending.pop()
        if len(group) == 1:
            order.append(int(group[0]))
        else:
            pending += reversed(_part(cores, group))
    return order


def _part(boxes: np.ndarray, group: np.ndarray) -> list[np.ndarray]:
    columns = _split(boxes, group, axis=0)
    if len(columns) > 1:
        return columns
    bands = _split(boxes, group, axis=1)
    if len(bands) > 1:
        return _join_bands(boxes, bands)
    return _untangle(boxes, group)


def _split(boxes: np.ndarray, group: np.ndarray, axis: int) -> list[np.ndarray]:
    group = group[np.argsort(boxes[group, axis], kind="stable")]
    reach = np.maximum.accumulate(boxes[group, axis + 2])
    gaps = (boxes[group[1:], axis] >= reach[:-1]).nonzero()[0] + 1
    return [group[first:last] for first, last in pairwise([0, *gaps.tolist(), len(group)])]


def _join_bands(boxes: np.ndarray, bands: list[np.ndarray]) -> list[np.ndarray]:
    joined = [bands[0]]
    for band in bands[1:]:
        both = np.concatenate([joined[-1], band])
        if len(_split(boxes, both, axis=0)) > 1:
            joined[-1] = both
        else:
            joined.append(band)
    return joined


def _untangle(boxes: np.ndarray, group: np.ndarray) -> list[np.ndarray]:
    """Interlocked boxes: take the leftmost one that has nothing above it, then the rest."""
    x0, y0, x1, _ = boxes[group].T
    if len(group) > _MOST_TANGLED:
        return list(group[np.lexsort((x0, y0)), None])
    for first in np.argsort(x0, kind="stable"):
        above = (x0 < x1[first]) & (x1 > x0[first]) & (y0 < y0[first])
        if not above.any():
            break
    return [group[[first]], np.delete(group, first)]
