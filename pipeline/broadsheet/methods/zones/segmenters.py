"""Three ways from ink to zones. Each returns outlines in pixels; lengths are for lines 20 pixels apart."""

import cv2
import numpy as np
from scipy.ndimage import binary_fill_holes

from broadsheet.methods.grid import blocks_of
from broadsheet.process.compiled import kernel
from broadsheet.regions.components import outer_edge
from broadsheet.regions.morphology import components, dilated, opened
from broadsheet.regions.raster import rectangle

WINDOW, MOST_STRAY = 6, 3  # a window with no more ink pixels than this is background
ROW_GAP, COLUMN_GAP = 12, 10  # the least white space that X-Y cut parts at
LINE_LENGTH, LINE_WIDTH = 160, 15  # it parts at ink that is longer and thinner than this too
VALLEY_NOISE = 0.01  # of a row or column may be ink in white space
RLSA_ACROSS, RLSA_DOWN, RLSA_FINAL = 150, 250, 15  # Wong, Casey and Wahl's 300, 500 and 30, halved
_SPECK = 9  # pixels


def passing_window(ink: np.ndarray) -> list[np.ndarray]:
    """Components of the page scaled down by a window, with inner ones merged into their container."""
    padded = np.pad(ink, [(0, -side % WINDOW) for side in ink.shape])
    scaled = blocks_of(padded, WINDOW).sum(axis=(2, 3)) > MOST_STRAY
    return [outline * WINDOW for outline in _outlines(binary_fill_holes(scaled), 1)]


def xy_cut(ink: np.ndarray) -> list[np.ndarray]:
    """Cut at white space and lines in the profiles, across and down in turn, until neither cuts."""
    lines = [_horizontal_lines(ink), _horizontal_lines(np.ascontiguousarray(ink.T)).T]
    sums = cv2.integral((ink & ~lines[0] & ~lines[1]).view(np.uint8))
    zones = [outline for found in lines for outline in _outlines(np.ascontiguousarray(found), _SPECK)]
    pending = [(0, 0, ink.shape[1], ink.shape[0])]
    while pending:
        x0, y0, x1, y1 = box = pending.pop()
        rows = _stretches(np.diff(sums[y0 : y1 + 1, x1] - sums[y0 : y1 + 1, x0]), x1 - x0, ROW_GAP)
        pieces = [(x0, y0 + top, x1, y0 + bottom) for top, bottom in rows]
        if pieces == [box]:
            columns = _stretches(np.diff(sums[y1, x0 : x1 + 1] - sums[y0, x0 : x1 + 1]), y1 - y0, COLUMN_GAP)
            pieces = [(x0 + left, y0, x0 + right, y1) for left, right in columns]
        if pieces != [box]:
            pending += pieces
        elif (x1 - x0) * (y1 - y0) >= _SPECK:
            zones.append(rectangle(*box))
    return zones


def rlsa(ink: np.ndarray) -> list[np.ndarray]:
    """Smear across and down, keep what both cover, and smear across once more."""
    both = smear(ink, RLSA_ACROSS) & smear(np.ascontiguousarray(ink.T), RLSA_DOWN).T
    return _outlines(smear(np.ascontiguousarray(both), RLSA_FINAL), _SPECK)


SEGMENTERS = {"passing-window": passing_window, "xy-cut": xy_cut, "rlsa": rlsa}


@kernel
def smear(ink: np.ndarray, longest: int) -> np.ndarray:
    """Fill each white run of at most `longest` that lies between ink in a row."""
    smeared = ink.copy()
    for row in range(ink.shape[0]):
        last = -longest - 2
        for column in range(ink.shape[1]):
            if ink[row, column]:
                if column - last - 1 <= longest:
                    for between in range(last + 1, column):
                        smeared[row, between] = True
                last = column
    return smeared


def _horizontal_lines(ink: np.ndarray) -> np.ndarray:
    long = opened(dilated(ink, 3, 1), 1, LINE_LENGTH)
    return long & ~dilated(opened(long, LINE_WIDTH, 1), LINE_WIDTH, LINE_LENGTH)


def _stretches(profile: np.ndarray, breadth: int, gap: int) -> list[tuple[int, int]]:
    inked = np.flatnonzero(profile > VALLEY_NOISE * breadth)
    runs = np.split(inked, np.flatnonzero(np.diff(inked) > gap) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]


def _outlines(mask: np.ndarray, least_area: int) -> list[np.ndarray]:
    return [
        outer_edge(cells) + np.array([box[1].start, box[0].start])
        for box, cells in components(mask, least_area)
    ]
