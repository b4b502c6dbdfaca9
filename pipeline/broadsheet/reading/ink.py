"""A page's ink, as runs along its rows and as marks: letters, or whatever else hangs together."""

from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.process.compiled import inlined, kernel

_TILE = 8  # pixels that share a threshold
_INK_LEVEL = 0.42  # of the way from the paper to the darkest ink nearby
_LEAST_CONTRAST = 16  # grey values


@dataclass(frozen=True)
class Ink:
    runs: np.ndarray  # (n, 4): row, start, end, mark; by row and then from the left
    boxes: np.ndarray  # of the marks: (m, 4) x0, y0, x1, y1
    areas: np.ndarray
    strokes: np.ndarray  # how many runs each mark has
    covered: np.ndarray  # how many of its pixels lie under another of its own

    @property
    def widths(self) -> np.ndarray:
        return self.boxes[:, 2] - self.boxes[:, 0]

    @property
    def heights(self) -> np.ndarray:
        return self.boxes[:, 3] - self.boxes[:, 1]

    def at_centres(self, cells: np.ndarray, cell: int) -> np.ndarray:
        """The value under each mark of an array with `cell` pixels to a cell."""
        x, y = ((self.boxes[:, :2] + self.boxes[:, 2:] - 1) // (2 * cell)).T
        return cells[y, x]


def find_ink(grey: np.ndarray, hidden: np.ndarray, cell: int) -> Ink:
    """`hidden` marks the cells, of `cell` pixels each, whose ink is not print to be read."""
    threshold = cv2.resize(_thresholds(grey), hidden.shape[::-1], interpolation=cv2.INTER_LINEAR)
    threshold *= ~hidden
    threshold = cv2.resize(threshold, None, fx=cell, fy=cell, interpolation=cv2.INTER_NEAREST)
    dark = cv2.compare(grey, threshold[: len(grey), : grey.shape[1]], cv2.CMP_LT).reshape(grey.shape)
    count = np.count_nonzero(dark[:, 1:] > dark[:, :-1]) + np.count_nonzero(dark[:, 0])
    runs, covered = np.empty((count, 4), np.int32), np.zeros(count, np.int32)
    marks = np.empty((_trace(dark, np.empty(dark.shape[1] + 2, np.int32), runs, covered), 7), np.int32)
    _measure(runs, covered, marks)
    return Ink(runs, marks[:, :4].copy(), *marks[:, 4:].T.copy())


def _thresholds(grey: np.ndarray) -> np.ndarray:
    half, tile = np.ascontiguousarray(grey[::2, ::2]), np.ones((_TILE // 2,) * 2, np.uint8)
    lightest, darkest = (
        extreme(half, tile, anchor=(0, 0))[:: len(tile), :: len(tile)] for extreme in (cv2.dilate, cv2.erode)
    )
    paper = cv2.blur(cv2.morphologyEx(lightest, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8)), (3, 3))
    darkest = cv2.blur(cv2.erode(darkest, np.ones((3, 3), np.uint8)), (3, 3))
    depth = cv2.convertScaleAbs(cv2.subtract(paper, darkest), alpha=_INK_LEVEL)
    return cv2.subtract(paper, np.maximum(depth, _LEAST_CONTRAST))


@inlined
def _root(runs: np.ndarray, run: int) -> int:
    while runs[run, 3] != run:
        runs[run, 3] = runs[runs[run, 3], 3]
        run = runs[run, 3]
    return run


@kernel
def _trace(dark: np.ndarray, edges: np.ndarray, runs: np.ndarray, covered: np.ndarray) -> int:
    """Write the runs with the marks that they are part of, and return the count of marks."""
    count = above = 0
    for y in range(len(dark)):
        row, found, before, first = dark[y], 0, 0, count
        for x in range(len(row)):
            edges[found] = x
            found += row[x] != before
            before = row[x]
        edges[found] = len(row)
        for edge in range(0, found, 2):
            start, end, own = edges[edge], edges[edge + 1], count
            runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = y, start, end, count
            while above < first and runs[above, 2] < start:
                above += 1
            other = above
            while other < first and runs[other, 1] <= end:
                covered[count] += min(end, runs[other, 2]) - max(start, runs[other, 1])
                root = _root(runs, other)
                runs[max(root, own), 3] = min(root, own)
                own = min(root, own)
                other += 1
            count += 1
        above = first
    marks = 0
    for run in range(count):  # a run's parent comes before it, so it has its number by now
        parent = runs[run, 3]
        runs[run, 3] = marks if parent == run else runs[parent, 3]
        marks += parent == run
    return marks


@kernel
def _measure(runs: np.ndarray, covered: np.ndarray, marks: np.ndarray) -> None:
    seen = 0
    for run in range(len(runs)):
        y, start, end, at = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        if at == seen:
            marks[at, 0], marks[at, 1], marks[at, 2] = start, y, end
            marks[at, 4] = marks[at, 5] = marks[at, 6] = 0
            seen += 1
        marks[at, 0], marks[at, 2], marks[at, 3] = min(marks[at, 0], start), max(marks[at, 2], end), y + 1
        marks[at, 4] += end - start
        marks[at, 5] += 1
        marks[at, 6] += covered[run]
