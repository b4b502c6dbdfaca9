"""Reading order: down each column, but never through a rule or a headline that spans several."""

from itertools import pairwise

import numpy as np

_MOST_TANGLED = 200  # more interlocked boxes are noise, not columns, and are simply read from the top
_SLACK = 0.006  # of the page's size: outlines overlap by this much on real pages
_GRAZING = 0.2  # of the narrower box's width: boxes that share no more are in different columns
_SHALLOW = 0.12  # of a group's height: a band no deeper may be a headline over it all


def reading_order(
    boxes: np.ndarray, rules: np.ndarray | None = None, direction: str = "ltr", headed: bool = True
) -> list[int]:
    """Indices of (x0, y0, x1, y1) boxes in reading order, given the boxes of the page's rules.

    A group is parted at its gutters if it has any, and otherwise into bands. Neighbouring bands that
    share a gutter stay together, so paragraph breaks that happen to line up do not cut across columns.
    A level rule takes part as a box does, so one that crosses a gutter ends the columns above it.
    Unless `headed`, the boxes hold no headline: a leg at the foot of one column precedes the next one's head.
    """
    boxes, rules = (
        np.asarray([] if given is None else given, float).reshape(-1, 4) for given in (boxes, rules)
    )
    count, slack = len(boxes), _SLACK * boxes.max(initial=0)
    if direction == "rtl":
        boxes, rules = (given[:, [2, 1, 0, 3]] * [-1, 1, -1, 1] for given in (boxes, rules))
    trim = np.minimum(0.2 * (boxes[:, 2:] - boxes[:, :2]), slack)
    cores = boxes + np.hstack([trim, -trim])
    cores = np.vstack([cores, _barriers(rules, slack)])
    order: list[int] = []
    pending = pages_of(cores)[::-1] if count else []
    while pending:
        group = pending.pop()
        read = group[group < count]
        if len(read) <= 1:
            order += read.tolist()
        else:
            pending += reversed(_part(cores, _within(cores, group, read), headed))
    return order


def pages_of(boxes: np.ndarray) -> list[np.ndarray]:
    """The boxes of each page of a spread, which is wider than tall and blank down the middle; or else all."""
    every = np.arange(len(boxes))
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    (width, height), columns = high - low, _split(boxes, every, axis=0)
    if width < 1.1 * height:
        return [every]
    gaps = np.array([(boxes[a, 2].max(), boxes[b, 0].min()) for a, b in pairwise(columns)]).reshape(-1, 2)
    middle = np.abs(gaps.mean(axis=1) - low[0] - width / 2) < 0.08 * width
    widths = gaps[:, 1] - gaps[:, 0]
    if not middle.any() or widths[middle].max() < max(
        0.02 * width, 1.2 * np.median(np.append(widths[~middle], 0))
    ):
        return [every]
    fold = int(np.argmax(widths * middle)) + 1
    return [np.concatenate(columns[:fold]), np.concatenate(columns[fold:])]


def _barriers(rules: np.ndarray, slack: float) -> np.ndarray:
    """The level rules as lines without thickness, with worn ones made whole and their ends trimmed."""
    widths, heights = (rules[:, 2:] - rules[:, :2]).T
    level, upright = rules[(widths > heights) & (widths > 6 * slack)], rules[widths <= heights]
    lines: list[list[float]] = []
    last: dict[int, list[float]] = {}  # by height on the page
    for x0, y0, x1, y1 in level[np.argsort(level[:, 0], kind="stable")].tolist():
        y, row = (y0 + y1) / 2, round((y0 + y1) / slack)
        near = (last.get(row + step) for step in (0, -1, 1))
        line = next((n for n in near if n and abs(n[1] - y) < 0.4 * slack and x0 - n[2] < 1.5 * slack), None)
        if line and x0 > line[2]:  # two columns' own rules may be level by chance
            between = (upright[:, 0] < x0 + 1) & (upright[:, 2] > line[2] - 1)
            line = None if (between & (upright[:, 1] < y) & (upright[:, 3] > y)).any() else line
        if line:
            line[2] = max(line[2], x1)
        else:
            lines.append([x0, y, x1, y])
            last[row] = lines[-1]
    return np.array(lines).reshape(-1, 4) + np.array([2 * slack, 0, -2 * slack, 0])


def _within(boxes: np.ndarray, group: np.ndarray, read: np.ndarray) -> np.ndarray:
    """Without the rules above or below all the print, which part nothing."""
    ys = boxes[group, 1]
    return group[(group <= read.max()) | ((ys > boxes[read, 3].min()) & (ys < boxes[read, 1].max()))]


def _part(boxes: np.ndarray, group: np.ndarray, headed: bool) -> list[np.ndarray]:
    columns, bands = _split(boxes, group, axis=0), _split(boxes, group, axis=1)
    if headed and len(bands) > 1 and len(columns) > 1 and _heads_all(boxes, bands, columns):
        return [bands[0], np.concatenate(bands[1:])]
    if len(columns) > 1:
        return columns
    if len(bands) > 1:
        return _join_bands(boxes, bands)
    return _untangle(boxes, group)


def _split(boxes: np.ndarray, group: np.ndarray, axis: int) -> list[np.ndarray]:
    group = group[boxes[group, axis].argsort(kind="stable")]
    reach = np.maximum.accumulate(boxes[group, axis + 2])
    gaps = (boxes[group[1:], axis] >= reach[:-1]).nonzero()[0] + 1
    return [group[first:last] for first, last in pairwise([0, *gaps.tolist(), len(group)])]


def _heads_all(boxes: np.ndarray, bands: list[np.ndarray], columns: list[np.ndarray]) -> bool:
    """Whether the first band is shallow and the first column starts below it, as under a centred headline."""
    top, foot = boxes[bands[0], 1].min(), boxes[bands[0], 3].max()
    shallow = foot - top < _SHALLOW * (boxes[bands[-1], 3].max() - top)
    return bool(shallow and boxes[columns[0], 1].min() >= foot)


def _join_bands(boxes: np.ndarray, bands: list[np.ndarray]) -> list[np.ndarray]:
    joined, spans = [[bands[0]]], _spans(boxes[bands[0]][:, ::2].tolist())
    for band in bands[1:]:
        own = boxes[band][:, ::2].tolist()
        spans = _spans(spans + own)
        if len(spans) > 1:
            joined[-1].append(band)
        else:
            joined.append([band])
            spans = _spans(own)
    return [np.concatenate(parts) for parts in joined]


def _spans(ends: list[list[float]]) -> list[list[float]]:
    """Overlapping intervals, merged."""
    spans: list[list[float]] = []
    for start, end in sorted(ends):
        if spans and start < spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, end])
    return spans


def _untangle(boxes: np.ndarray, group: np.ndarray) -> list[np.ndarray]:
    """Interlocked boxes: take the leftmost one that has nothing above it, then the rest."""
    x0, y0, x1, y1 = boxes[group].T
    if len(group) > _MOST_TANGLED:
        return list(group[np.lexsort((x0, y0)), None])
    for first in np.argsort(x0, kind="stable"):
        shared = np.minimum(x1, x1[first]) - np.maximum(x0, x0[first])
        over = shared > _GRAZING * np.minimum(x1 - x0, x1[first] - x0[first])
        if not (over & (y0 + y1 < y0[first] + y1[first])).any():
            break
    return [group[[first]], np.delete(group, first)]
