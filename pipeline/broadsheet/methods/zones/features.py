"""The paper's 26 features of a zone, in the order of its Table 1's numbers."""

from collections.abc import Sequence

import cv2
import numpy as np

from broadsheet.process.compiled import kernel
from broadsheet.regions.raster import paint_outlines

DIRECTIONS = {"horizontal": (0, 1), "vertical": (1, 0), "left-diagonal": (1, 1), "right-diagonal": (1, -1)}
FEATURES = (
    *("foreground standard deviation", "connected components", "foreground mean", "background mean"),
    *("aspect ratio", "circularity", "horizontal projection mean", "vertical projection mean"),
    *(
        f"{ground} {direction} run-length {statistic}"
        for direction in DIRECTIONS
        for ground in ("foreground", "background")
        for statistic in ("mean", "variance")
    ),
    *("large horizontal blank blocks", "large vertical blank blocks"),
)
LARGE_BLANK = 0.1  # of the zone's side


def page_features(ink: np.ndarray, zones: Sequence[np.ndarray]) -> np.ndarray:
    """(zones, 26). A zone is its bounding box, holding only its own ink."""
    owners = paint_outlines(zones, ink.shape)
    features = np.zeros((len(zones), len(FEATURES)))
    for index, outline in enumerate(zones):
        (x0, y0), (x1, y1) = outline.min(axis=0).astype(int), outline.max(axis=0).astype(int)
        features[index] = zone_features(ink[y0:y1, x0:x1] & (owners[y0:y1, x0:x1] == index + 1))
    return features


def zone_features(ink: np.ndarray) -> list[float]:
    height, width = ink.shape
    area = np.count_nonzero(ink)
    if not area:
        return [0] * len(FEATURES)
    share = area / ink.size
    stats = cv2.connectedComponentsWithStats(ink.view(np.uint8), connectivity=8)[2][1:]
    return [
        np.sqrt(share * (1 - share)),
        len(stats) / area,
        share,
        1 - share,
        (stats[:, cv2.CC_STAT_HEIGHT] / stats[:, cv2.CC_STAT_WIDTH]).sum() / len(stats),
        (2 * (height + width)) ** 2 / (area / len(stats)),
        area / height,
        area / width,
        *(value for down, right in DIRECTIONS.values() for value in run_lengths(ink, down, right)),
        large_blanks(ink),
        large_blanks(np.ascontiguousarray(ink.T)),
    ]


@kernel
def run_lengths(ink: np.ndarray, down: int, right: int) -> tuple[float, float, float, float]:
    """Mean and variance of the ink's runs in one direction, then of the paper's."""
    height, width = ink.shape
    moments = np.zeros((2, 3))  # for paper and for ink: runs, their lengths and their squares
    for y in range(height):
        for x in range(width):
            value, row, column = ink[y, x], y - down, x - right
            if row >= 0 and 0 <= column < width and ink[row, column] == value:
                continue
            length, row, column = 0, y, x
            while row < height and 0 <= column < width and ink[row, column] == value:
                length, row, column = length + 1, row + down, column + right
            ground = 1 if value else 0
            moments[ground, 0] += 1
            moments[ground, 1] += length
            moments[ground, 2] += length * length
    papers, inks = max(moments[0, 0], 1), max(moments[1, 0], 1)
    paper, inked = moments[0, 1] / papers, moments[1, 1] / inks
    return inked, max(moments[1, 2] / inks - inked**2, 0), paper, max(moments[0, 2] / papers - paper**2, 0)


@kernel
def large_blanks(ink: np.ndarray) -> int:
    """The area of the white runs that are long for the zone and touch neither its left side nor its right."""
    area = 0
    for row in range(ink.shape[0]):
        last = -1
        for column in range(ink.shape[1]):
            if ink[row, column]:
                if last >= 0 and column - last - 1 > LARGE_BLANK * ink.shape[1]:
                    area += column - last - 1
                last = column
    return area
