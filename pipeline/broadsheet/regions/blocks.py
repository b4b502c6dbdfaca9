"""Text blocks from a text mask, on a straightened page.

A block has one run of cells in each of its rows, so it cannot hold two columns side by side, however
they are connected above or below.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from broadsheet.compiled import kernel
from broadsheet.regions.morphology import closed, opened
from broadsheet.regions.runs import chains

_SHORT_GAP = (2, 3)  # lines high and wide: a smaller gap in the text is a space, not a gutter
_NOTCH = 1.5  # lines deep
_STEP_COST = 0.6  # square lines of misfit that a step in an outline must save
_CUTTING_COST = 2.0  # leaving text out is so much worse than taking paper in
_SPAN_RATIO = 1.6  # text this much wider than what follows spans more columns
_SMALLEST = 0.4  # square lines


def find_blocks(text: np.ndarray, gutters: np.ndarray, barriers: np.ndarray, line: float) -> list[np.ndarray]:
    """Outlines with square corners that cross neither `gutters` nor `barriers` (rules and pictures)."""
    walls = gutters | barriers
    solid = _without_notches(
        opened(_without_spaces(text & ~gutters, gutters, line) & ~barriers, 3, 3), walls, line
    )
    usable, outlines = np.pad(text & ~barriers, ((0, 0), (0, 1))), list[np.ndarray]()
    for top, lefts, rights in chains(solid, 3, through_forks=False):
        if (rights - lefts).sum() >= _SMALLEST * line**2:
            # A gutter is marked one cell into the text on either side.
            rows = np.arange(top, top + len(lefts))
            outlines += _outlines(top, lefts - usable[rows, lefts - 1], rights + usable[rows, rights], line)
    return outlines


def _without_spaces(text: np.ndarray, gutters: np.ndarray, line: float) -> np.ndarray:
    gaps = closed(text, 1, _SHORT_GAP[1] * line) & ~text
    return text | (gaps & ~gutters & ~opened(gaps | gutters, _SHORT_GAP[0] * line, 1))


def _without_notches(text: np.ndarray, walls: np.ndarray, line: float) -> np.ndarray:
    """A hole or notch forks the runs, which would end the block there, perhaps in the middle of a line."""
    depth = round(_NOTCH * line)
    return text | _notches(text, walls, depth) | _notches(text[::-1].copy(), walls[::-1].copy(), depth)[::-1]


@kernel
def _notches(text: np.ndarray, walls: np.ndarray, deepest: int) -> np.ndarray:
    """Gaps in a row that hang from unbroken text above and end, or lose a side, within `deepest` rows."""
    height, width = text.shape
    filled = np.zeros_like(text)
    for row in range(1, height):
        start = -1
        for end in range(1, width):
            if text[row, end - 1] and not text[row, end]:
                start = end
            elif start > 0 and text[row, end] and not text[row, end - 1] and text[row - 1, start:end].all():
                _fill_notch(text, walls, row, start, end, deepest, filled)
    return filled


@kernel
def _fill_notch(
    text: np.ndarray, walls: np.ndarray, top: int, start: int, end: int, deepest: int, filled: np.ndarray
) -> None:
    spans, count, middle = np.empty((deepest, 2), np.int64), 0, (start + end) // 2
    for row in range(top, len(text)):
        left = right = middle
        while left >= 0 and not text[row, left] and not walls[row, left]:
            left -= 1
        while right < text.shape[1] and not text[row, right] and not walls[row, right]:
            right += 1
        if left == right and not text[row, middle]:  # a gutter or a rule
            return
        if left == right or left < 0 or right == text.shape[1] or not (text[row, left] and text[row, right]):
            break
        if count == deepest:
            return
        spans[count, 0], spans[count, 1] = left, right
        count += 1
    for index in range(count):
        filled[top + index, spans[index, 0] : spans[index, 1]] = True


def _outlines(y: int, lefts: np.ndarray, rights: np.ndarray, line: float) -> Iterator[np.ndarray]:
    costs = _STEP_COST * line**2, _CUTTING_COST
    left, right = -_staircase(-lefts, *costs), _staircase(rights, *costs)
    for top, bottom in pairwise([0, *_breaks(left, right, line), len(left)]):
        widths = right[top:bottom] - left[top:bottom]
        if bottom - top >= 3 and widths.min() > 0 and widths.sum() >= _SMALLEST * line**2:
            yield np.concatenate([_edge(right[top:bottom], y + top), _edge(left[top:bottom], y + top)[::-1]])


def _breaks(left: np.ndarray, right: np.ndarray, line: float) -> list[int]:
    """Rows where a block must end: its steps do not meet, or it goes from spanning columns to one."""
    steps = np.flatnonzero((left[1:] != left[:-1]) | (right[1:] != right[:-1])) + 1
    widths, reach, breaks = right - left, round(3 * line), []
    for row in steps.tolist():
        apart = min(right[row], right[row - 1]) <= max(left[row], left[row - 1])
        above, below = widths[max(row - reach, 0) : row].max(), widths[row : row + reach].max()
        wide, narrow = max(above, below), min(above, below)
        # A paragraph's short last line is narrow too, but not for long.
        lasting = (len(widths) - row if below < above else row) >= reach
        here = max(widths[row], widths[row - 1]) > _SPAN_RATIO * narrow
        if apart or (lasting and here and wide > _SPAN_RATIO * narrow):
            breaks.append(row)
    return breaks


@kernel
def _edge(xs: np.ndarray, top: int) -> np.ndarray:
    """The corners down one side."""
    corners, count = np.empty((2 * len(xs), 2)), 0
    for row in range(len(xs)):
        if row == 0 or xs[row] != xs[row - 1]:
            corners[count, 0] = corners[count + 1, 0] = xs[row]
            corners[count, 1] = top + row
            count += 2
        corners[count - 1, 1] = top + row + 1
    return corners[:count]


@kernel
def _staircase(edge: np.ndarray, step_cost: float, cutting_cost: float) -> np.ndarray:
    """The cheapest stepped line along a right-hand edge, by dynamic programming over its position."""
    low = high = edge[0]
    for x in edge:
        low, high = min(low, x), max(high, x)
    costs = np.zeros(high - low + 1)
    stepped = np.zeros((len(edge), len(costs)), np.bool_)
    best = np.zeros(len(edge) + 1, np.int64)  # the cheapest position before each row
    for row in range(len(edge)):
        by_step, least = costs[best[row]] + step_cost, np.inf
        for x in range(len(costs)):
            misfit = x + low - edge[row]
            stepped[row, x] = by_step < costs[x]
            costs[x] = min(costs[x], by_step) + max(misfit, -cutting_cost * misfit)
            if costs[x] < least:
                least, best[row + 1] = costs[x], x
    fitted, x = np.empty(len(edge), np.int64), best[-1]
    for row in range(len(edge) - 1, -1, -1):
        fitted[row] = x + low
        if stepped[row, x]:
            x = best[row]
    return fitted
