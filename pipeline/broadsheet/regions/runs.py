"""A mask as chains of runs, one run a row: the shape of a text block, or of a rule."""

from collections.abc import Iterator

import numpy as np

from broadsheet.process.compiled import inlined, kernel


def chains(
    mask: np.ndarray, least_rows: float, through_forks: bool
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each chain's first row, and where its runs start and end.

    A chain ends where runs fork or merge, or with `through_forks` goes on along the widest overlap.
    """
    runs = np.empty((len(mask) * (mask.shape[1] // 2 + 1), 4), np.int32)
    runs = runs[: _chain_runs(np.ascontiguousarray(mask), through_forks, runs)]
    runs = runs[np.argsort(runs[:, 0], kind="stable")]
    lengths = np.bincount(runs[:, 0])
    for end, length in zip(np.cumsum(lengths).tolist(), lengths.tolist()):
        if length >= least_rows:
            _, rows, starts, ends = runs[end - length : end].T.copy()
            yield int(rows[0]), starts, ends


@kernel
def _chain_runs(mask: np.ndarray, through_forks: bool, runs: np.ndarray) -> int:
    """Write (chain, row, start, end) of every run, and return their count."""
    height, width = mask.shape
    count = chain_count = previous = 0
    for row in range(height):
        first, x = count, 0
        while x < width:
            start = x
            while x < width and mask[row, x]:
                x += 1
            if x > start:
                runs[count, 1], runs[count, 2], runs[count, 3] = row, start, x
                count += 1
            x += 1
        for run in range(first, count):
            above, parent = _touching(runs, run, previous, first)
            below, heir = _touching(runs, parent, first, count)
            if above and heir == run and (through_forks or above == below == 1):
                runs[run, 0] = runs[parent, 0]
            else:
                runs[run, 0] = chain_count
                chain_count += 1
        previous = first
    return count


@inlined
def _touching(runs: np.ndarray, run: int, first: int, last: int) -> tuple[int, int]:
    """How many of the runs from `first` to `last` overlap `run`, and which does most."""
    count, best, widest = 0, run, 0
    for other in range(first, last):
        overlap = min(runs[other, 3], runs[run, 3]) - max(runs[other, 2], runs[run, 2])
        count += overlap > 0
        if overlap > widest:
            best, widest = other, overlap
    return count, best
