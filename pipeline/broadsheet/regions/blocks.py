"""Text blocks from a text mask, on a straightened page.

A block has one run of cells in each of its rows, so it cannot hold two columns side by side, however
they are connected above or below.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from broadsheet.process.compiled import inlined, kernel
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


def _notches(text: np.ndarray, walls: np.ndarray, deepest: int) -> np.ndarray:
    """Gaps in a row that hang from unbroken text above and end, or lose a side, within `deepest` rows."""
    filled = np.zeros_like(text)
    _fill_notches(text, walls, np.empty((deepest, 2), np.int64), filled)
    return filled


@kernel
def _fill_notches(text: np.ndarray, walls: np.ndarray, spans: np.ndarray, filled: np.ndarray) -> None:
    for row in range(1, len(text)):
        start, here, above = 0, text[row], text[row - 1]  # 0 while no such gap is open
        for end in range(1, len(here)):
            if not here[end]:
                start = (end if here[end - 1] else start) if above[end] else 0
            elif start:
                for depth in range(_trace_notch(text, walls, row, (start + end) // 2, spans)):
                    for column in range(spans[depth, 0], spans[depth, 1]):
                        filled[row + depth, column] = True
                start = 0


@inlined
def _trace_notch(text: np.ndarray, walls: np.ndarray, top: int, middle: int, spans: np.ndarray) -> int:
    """Write the gap's span in each row, and return their count: 0 if it is no notch."""
    count = 0
    for row in range(top, len(text)):
        left = right = middle
        while left >= 0 and not text[row, left] and not walls[row, left]:
            left -= 1
        while right < text.shape[1] and not text[row, right] and not walls[row, right]:
            right += 1
        if left == right and not text[row, middle]:  # a gutter or a rule
            return 0
        if left == right or left < 0 or right == text.shape[1] or not (text[row, left] and text[row, right]):
            break
        if count == len(spans):
            return 0
        spans[count, 0], spans[count, 1] = left, right
        count += 1
    return count


def _outlines(y: int, lefts: np.ndarray, rights: np.ndarray, line: float) -> Iterator[np.ndarray]:
    cost = _STEP_COST * line**2
    left, right = -_staircase(-lefts, cost), _staircase(rights, cost)
    for top, bottom in pairwise([0, *_breaks(left, right, line), len(left)]):
        widths = right[top:bottom] - left[top:bottom]
        if bottom - top >= 3 and widths.min() > 0 and widths.sum() >= _SMALLEST * line**2:
            yield np.array(_edge(right[top:bottom], y + top) + _edge(left[top:bottom], y + top)[::-1], float)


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


def _edge(xs: np.ndarray, top: int) -> list[tuple[int, int]]:
    """The corners down one side."""
    rows = [0, *((xs[1:] != xs[:-1]).nonzero()[0] + 1).tolist(), len(xs)]
    return [(xs[first], top + row) for first, last in pairwise(rows) for row in (first, last)]


def _staircase(edge: np.ndarray, step_cost: float) -> np.ndarray:
    """The cheapest stepped line along a right-hand edge, by dynamic programming over its position."""
    low = edge.min()
    fitted = edge - low
    stepped = np.empty((len(edge), fitted.max() + 1), np.bool_)
    _fit_steps(fitted, step_cost, np.zeros(stepped.shape[1]), stepped)
    return fitted + low


@kernel
def _fit_steps(edge: np.ndarray, step_cost: float, costs: np.ndarray, stepped: np.ndarray) -> None:
    """In place. On the way down, `edge` takes the cheapest position before each row."""
    best = 0
    for row in range(len(edge)):
        wanted, by_step, least = edge[row], costs[best] + step_cost, np.inf
        edge[row] = best
        for x in range(len(costs)):
            stepped[row, x] = by_step < costs[x]
            misfit = x - wanted if x > wanted else _CUTTING_COST * (wanted - x)
            costs[x] = (by_step if stepped[row, x] else costs[x]) + misfit
            if costs[x] < least:
                least, best = costs[x], x
    for row in range(len(edge) - 1, -1, -1):
        best, edge[row] = edge[row] if stepped[row, best] else best, best
