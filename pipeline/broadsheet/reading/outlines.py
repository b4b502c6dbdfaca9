"""The outlines of a block's lines, and of the block: square steps that follow the print and cut no letter."""

from itertools import pairwise

import numpy as np

from broadsheet.reading.pieces import KNOTS, Pieces
from broadsheet.reading.survey import Survey

MARGIN = (0.5, 0.0)  # pixels of paper left beside a region's ink, and above and below it
_LINE_MARGIN = 0.15  # pitches
_STEP = 0.2  # pitches: a smaller change in a side is not worth a step
_NOTCH = 3  # lines: an indent or a short line may be filled as far as those so near reach
_STRAIGHT = 1.0  # pixels of bend that a line's outline ignores


def line_shapes(lines: Pieces, pitch: float) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each line's outline and baseline."""
    xs = np.linspace(lines.left - _LINE_MARGIN * pitch, lines.right + _LINE_MARGIN * pitch, KNOTS, axis=1)
    chord = np.linspace(lines.middle[:, 0], lines.middle[:, -1], KNOTS, axis=1)
    bend = lines.middle - chord
    straight = np.abs(bend).max(axis=1) < _STRAIGHT
    middle = np.where(straight[:, None], chord + bend.mean(axis=1, keepdims=True), lines.middle)
    top, base, foot = (
        np.stack([xs, middle + offset[:, None]], axis=2)
        for offset in (lines.top - 0.5, lines.base, lines.foot + 0.5)
    )
    rings = np.concatenate([top, foot[:, ::-1]], axis=1)
    corners, ends = rings[:, [0, KNOTS - 1, KNOTS, -1]], base[:, :: KNOTS - 1]
    chosen = list(enumerate(straight.tolist()))
    return [(corners if flat else rings)[n] for n, flat in chosen], [
        (ends if flat else base)[n] for n, flat in chosen
    ]


def rows_of(boxes: list[list[float]]) -> list[list[int]]:
    """The boxes' indices by row from the top, and from the left within a row."""
    rows: list[list[int]] = []
    foot = -np.inf
    for index in sorted(range(len(boxes)), key=lambda index: boxes[index][1] + boxes[index][3]):
        _, y0, _, y1 = boxes[index]
        if (y0 + y1) / 2 < foot:
            rows[-1].append(index)
        else:
            rows.append([index])
            foot = y1 - 0.15 * (y1 - y0)
    return [sorted(row, key=lambda index: boxes[index][0]) if len(row) > 1 else row for row in rows]


def stepped(rows: list[list[float]], page: Survey, level: bool) -> np.ndarray:
    """An outline around rows of print, each given by its box. With `level`, it is their rectangle."""
    pitch, (dx, dy) = page.pitch, MARGIN
    top, foot = min(row[1] for row in rows) - dy, max(row[3] for row in rows) + dy
    lefts, rights = [-row[0] for row in rows], [row[2] for row in rows]
    if level:
        lefts, rights = [max(lefts)] * len(rows), [max(rights)] * len(rows)
    for n in range(1, len(rows)):  # rows that do not meet would part the outline
        lefts[n], rights[n] = max(lefts[n], pitch - rights[n - 1]), max(rights[n], pitch - lefts[n - 1])
    right, left = (_side(_filled(edge, rows, page), rows, top, foot, pitch) for edge in (rights, lefts))
    return np.array([(x + dx, y) for x, y in right] + [(-x - dx, y) for x, y in reversed(left)])


def _filled(edge: list[float], rows: list[list[float]], page: Survey) -> list[float]:
    """A right-hand edge, or a left-hand one negated, without the notches that the network takes for text."""
    filled, cell, last = list(edge), page.width / page.text.shape[1], len(page.text) - 1
    shallow = max(edge) - _STEP * page.pitch
    for row, x in enumerate(edge):
        if x >= shallow:
            continue
        reach = max(edge[max(row - _NOTCH, 0) : row + _NOTCH + 1])
        if reach - x > _STEP * page.pitch:
            start, end = sorted((int(abs(x) / cell), int(abs(reach) / cell)))
            notch = page.text[min(int((rows[row][1] + rows[row][3]) / 2 / cell), last), start : end + 1]
            if 2 * np.count_nonzero(notch) > len(notch):
                filled[row] = reach
    return filled


def _side(
    edge: list[float], rows: list[list[float]], top: float, foot: float, pitch: float
) -> list[tuple[float, float]]:
    """The corners down a right-hand side. A step keeps clear of the wider row's letters."""
    steps: list[tuple[int, float]] = []
    low = high = edge[0]
    first = 0
    for row, x in enumerate(edge):
        if low <= x <= high:
            continue
        if max(high, x) - min(low, x) > _STEP * pitch:
            steps.append((first, high))
            first, low, high = row, x, x
        low, high = min(low, x), max(high, x)
    steps.append((first, high))
    corners, y = [(steps[0][1], top)], top
    for (_, before), (row, x) in pairwise(steps):
        y = min(max(rows[row][1] - 1 if x > before else rows[row - 1][3] + 1, y + 1), foot - 1)
        corners += [(before, y), (x, y)]
    return [*corners, (steps[-1][1], foot)]
