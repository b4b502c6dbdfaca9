"""Lines of text type, as ridges of ink smeared along the rows. A ridge follows a bent or skewed line."""

import cv2
import numpy as np

from broadsheet.process.compiled import inlined, kernel
from broadsheet.reading.ink import Ink

STEP = 4  # pixels across one slice of the page
_SMEAR, _BLUR = 2.2, 0.14  # along and across the line, in pitches
_FAINTEST = 0.025  # the share of ink at which a ridge ends
_TOUCHING = 1.25  # pitches: a taller mark is letters of several lines


def follow_ridges(
    ink: Ink, body: np.ndarray, usable: np.ndarray, walls: np.ndarray, cell: int, pitch: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each run's ridge or -1, and the ridges' points: (n, 3) of ridge, x and y.

    Marks in `body` make the ridges, which never cross `walls`. Any `usable` mark may then go with one.
    """
    wide = cv2.dilate(walls.view(np.uint8), np.ones((1, STEP // cell), np.uint8), anchor=(0, 0))
    open_ = np.repeat(cv2.transpose(wide[:, :: STEP // cell]) == 0, cell, axis=1)  # a slice to a row
    density, smeared = np.zeros((2, *open_.shape), np.float32)
    decay = np.float32(np.exp(-STEP / (_SMEAR * pitch)))
    _smear(ink.runs, body, open_, decay, density, smeared, np.zeros(open_.shape[1], np.float32))
    smeared = cv2.GaussianBlur(smeared, (int(4.5 * _BLUR * pitch) | 1, 1), _BLUR * pitch, dst=density)
    highest = cv2.dilate(smeared, np.ones((1, 2 * round(0.28 * pitch) + 1), np.uint8))
    floor = _FAINTEST * STEP * 2 / (1 - decay)
    slices, rows = np.divmod(np.flatnonzero((smeared >= highest) & (smeared > floor) & open_), open_.shape[1])
    ridges, owners = np.empty(len(rows), np.int64), np.full(open_.shape, -1, np.int32)
    _link(slices, rows, open_, pitch, np.full((open_.shape[1], 2), -1), ridges, owners)
    of_runs = np.empty(len(ink.runs), np.int64)
    _share_out(ink.runs, ink.boxes, body, usable, owners, pitch, np.empty(len(body), np.int64), of_runs)
    return of_runs, np.column_stack([ridges, slices * STEP + STEP // 2, rows])


@kernel
def _smear(
    runs: np.ndarray,
    body: np.ndarray,
    open_: np.ndarray,
    decay: np.float32,
    density: np.ndarray,
    smeared: np.ndarray,
    carried: np.ndarray,
) -> None:
    for run in range(len(runs)):
        if body[runs[run, 3]]:
            for x in range(runs[run, 1], runs[run, 2]):
                density[x // STEP, runs[run, 0]] += 1
    for turn in range(2 * len(density)):  # there and back
        at = turn if turn < len(density) else 2 * len(density) - 1 - turn
        keep = decay if turn != len(density) else np.float32(0)
        here, free, total = density[at], open_[at], smeared[at]
        for y in range(len(carried)):
            carried[y] = (carried[y] * keep + here[y]) * np.float32(free[y])
            total[y] += carried[y]


@kernel
def _link(
    slices: np.ndarray,
    rows: np.ndarray,
    open_: np.ndarray,
    pitch: float,
    last: np.ndarray,
    ridges: np.ndarray,
    owners: np.ndarray,
) -> None:
    """`last` holds, for each row, the ridge that ended there so far and the slice in which it did."""
    count, sway, skip, reach = 0, int(0.3 * pitch) + 1, int(pitch / STEP) + 1, int(0.7 * pitch)
    for peak in range(len(rows)):
        at, y, ridge = slices[peak], rows[peak], -1
        for step in range(2 * sway + 1):
            row = y + (step + 1) // 2 * (1 if step % 2 else -1)
            if 0 <= row < len(last) and last[row, 0] >= 0 and 0 < at - last[row, 1] <= skip:
                clear = True
                for between in range(last[row, 1] + 1, at):
                    clear &= open_[between, y]
                if clear:
                    ridge, last[row, 0] = last[row, 0], -1
                    break
        if ridge < 0:
            ridge, count = count, count + 1
        ridges[peak], last[y, 0], last[y, 1] = ridge, ridge, at
        top = max(y - reach, 0)
        if peak and slices[peak - 1] == at:
            top = max(top, (y + rows[peak - 1] + 1) // 2)
        for row in range(top, min(y + reach + 1, len(last))):
            owners[at, row] = ridge


@inlined
def _owner(owners: np.ndarray, x: int, y: int, reach: int) -> int:
    found = -1
    for step in range(2 * reach + 1):
        at = x // STEP + (step + 1) // 2 * (1 if step % 2 else -1)
        if 0 <= at < len(owners) and owners[at, y] >= 0:
            found = owners[at, y]
            break
    return found


@kernel
def _share_out(
    runs: np.ndarray,
    boxes: np.ndarray,
    body: np.ndarray,
    usable: np.ndarray,
    owners: np.ndarray,
    pitch: float,
    of_marks: np.ndarray,
    of_runs: np.ndarray,
) -> None:
    """A letter goes whole to the nearest ridge, even from under a wall. A blot is shared run by run."""
    reach, seen = int(0.6 * pitch / STEP) + 1, 0
    for run in range(len(runs)):
        mark = runs[run, 3]
        x0, y0, x1, y1 = boxes[mark, 0], boxes[mark, 1], boxes[mark, 2], boxes[mark, 3]
        whole = y1 - y0 < _TOUCHING * pitch and x1 - x0 < 3 * pitch
        if not usable[mark] or not (whole or body[mark]):
            of_marks[mark] = -1
        elif mark == seen or not whole:
            x, y = ((x0 + x1) // 2, (y0 + y1) // 2) if whole else (runs[run, 1] + 0, runs[run, 0] + 0)
            of_marks[mark] = _owner(owners, x, y, reach if whole else 1)
        seen += mark == seen
        of_runs[run] = of_marks[mark]
