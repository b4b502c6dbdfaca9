"""Text blocks from a text mask, on a straightened page.

A block has one run of cells in each of its rows, so it cannot hold two columns side by side, however
they are connected above or below.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from broadsheet.compiled import kernel
from broadsheet.regions.morphology import closed, opened

_SHORT_GAP = (2, 3)  # lines high and wide: a smaller gap in the text is a space, not a gutter
_STEP_COST = 1.0  # square lines of misfit that a step in an outline must save
_CUTTING_COST = 2.5  # leaving text out is so much worse than taking paper in
_SPAN_RATIO = 1.6  # text this much wider than what follows spans more columns
_SMALLEST = 0.4  # square lines


def find_blocks(text: np.ndarray, gutters: np.ndarray, barriers: np.ndarray, line: float) -> list[np.ndarray]:
    """Outlines with square corners that cross neither `gutters` nor `barriers` (rules and pictures)."""
    parted = text & ~gutters
    gaps = closed(parted, 1, _SHORT_GAP[1] * line) & ~parted
    spaces = gaps & ~gutters & ~opened(gaps | gutters, _SHORT_GAP[0] * line, 1)
    runs = _chained_runs(opened((parted | spaces) & ~barriers, 3, 3))
    # A gutter is marked one cell into the text on either side.
    rows, width = runs[:, 1], text.shape[1]
    usable = text & ~barriers
    runs[:, 2] -= usable[rows, np.maximum(runs[:, 2] - 1, 0)] & (runs[:, 2] > 0)
    runs[:, 3] += usable[rows, np.minimum(runs[:, 3], width - 1)] & (runs[:, 3] < width)
    runs = runs[np.argsort(runs[:, 0], kind="stable")]
    chains = np.split(runs, np.flatnonzero(np.diff(runs[:, 0])) + 1)
    return [outline for chain in chains if len(chain) >= 3 for outline in _outlines(chain, line)]


def _outlines(chain: np.ndarray, line: float) -> Iterator[np.ndarray]:
    cost = _STEP_COST * line**2
    left, right = -_staircase(-chain[:, 2], cost), _staircase(chain[:, 3].copy(), cost)
    for top, bottom in pairwise([0, *_breaks(left, right, line), len(chain)]):
        widths = right[top:bottom] - left[top:bottom]
        if bottom - top >= 3 and widths.min() > 0 and widths.sum() >= _SMALLEST * line**2:
            y = chain[top, 1]
            yield np.concatenate([_edge(right[top:bottom], y), _edge(left[top:bottom], y)[::-1]])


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


def _edge(xs: np.ndarray, top: int) -> np.ndarray:
    """The corners down one side."""
    steps = np.flatnonzero(np.diff(xs)) + 1
    starts, ends = np.append(0, steps), np.append(steps, len(xs))
    return np.column_stack([xs[starts], starts + top, xs[starts], ends + top]).reshape(-1, 2).astype(float)


@kernel
def _chained_runs(mask: np.ndarray) -> np.ndarray:
    """(chain, row, start, end) of every run. A chain ends wherever runs fork or merge."""
    height, width = mask.shape
    runs = np.empty(
        (height * (width // 4 + 1), 4), np.int64
    )  # the mask has been opened: runs are 3 or longer
    count = chains = previous = 0
    for row in range(height):
        first, x = count, 0
        while x < width:
            start = x
            while x < width and mask[row, x]:
                x += 1
            if x > start and count < len(runs):
                runs[count, 1], runs[count, 2], runs[count, 3] = row, start, x
                count += 1
            x += 1
        for run in range(first, count):
            above, parent = _touching(runs, run, previous, first)
            if above == 1 and _touching(runs, parent, first, count)[0] == 1:
                runs[run, 0] = runs[parent, 0]
            else:
                runs[run, 0] = chains
                chains += 1
        previous = first
    return runs[:count]


@kernel
def _touching(runs: np.ndarray, run: int, first: int, last: int) -> tuple[int, int]:
    count, found = 0, 0
    for other in range(first, last):
        if runs[other, 2] < runs[run, 3] and runs[run, 2] < runs[other, 3]:
            count, found = count + 1, other
    return count, found


@kernel
def _staircase(edge: np.ndarray, step_cost: float) -> np.ndarray:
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
            costs[x] = min(costs[x], by_step) + max(misfit, -_CUTTING_COST * misfit)
            if costs[x] < least:
                least, best[row + 1] = costs[x], x
    fitted, x = np.empty(len(edge), np.int64), best[-1]
    for row in range(len(edge) - 1, -1, -1):
        fitted[row] = x + low
        if stepped[row, x]:
            x = best[row]
    return fitted
