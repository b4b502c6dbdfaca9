"""Whole pictures from their probability, on a straightened page."""

import cv2
import numpy as np
import shapely

from broadsheet.regions.components import outer_edge
from broadsheet.regions.morphology import Box, closed, components, opened
from broadsheet.regions.raster import rectangle

_LIKELY = 0.5
_SURE = 0.7  # the mean that a picture needs; one of `_LARGE` square lines or more needs less
_LARGE, _SURE_IF_LARGE = 150, 0.6
_SMALLEST = 1.5  # square lines
_THIN_EDGE = 0.2  # rows and columns at a box's edge that are less full than this are left out
_BOX_FILL = 0.6  # a picture that fills this much of its box becomes the box,
_TEXT_IN_BOX = 0.03  # unless the box would take in more text than this


def find_pictures(chance: np.ndarray, text: np.ndarray, line: float) -> list[np.ndarray]:
    """Outlines: a rectangle wherever one fits. `text` is its probability, `line` the line pitch in cells."""
    outlines = []
    for box, cells in components(opened(cv2.blur(chance, (3, 3)) > _LIKELY, 5, 5), _SMALLEST * line**2):
        needed = np.interp(cells.sum() / line**2, (0, _LARGE), (_SURE, _SURE_IF_LARGE))
        if chance[box][cells].mean() >= needed:
            outlines += _outlines(box, _filled(cells), text, line)
    return _without_enclosed(outlines)


def _outlines(box: Box, cells: np.ndarray, text: np.ndarray, line: float) -> list[np.ndarray]:
    corner = np.array([box[1].start, box[0].start])
    rows, columns = (np.flatnonzero(fill >= _THIN_EDGE * fill.max()) for fill in (cells.sum(1), cells.sum(0)))
    tight = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    intruding = (text[box][tight] > 0.8) & ~cells[tight]
    if cells[tight].mean() >= _BOX_FILL and intruding.mean() <= _TEXT_IN_BOX:
        return [rectangle(columns[0], rows[0], columns[-1] + 1, rows[-1] + 1) + corner]
    # Text runs around it, or it is a montage: follow it in steps of about a line and a half.
    steps = np.maximum(np.rint(np.array(cells.shape[::-1]) / (1.5 * line)).astype(int), 1)
    coarse = closed(cv2.resize(cells.astype(np.float32), steps, interpolation=cv2.INTER_AREA) > 0.5, 3, 3)
    stepped = cv2.resize(coarse.view(np.uint8), cells.shape[::-1], interpolation=cv2.INTER_NEAREST).view(bool)
    return [outer_edge(part) + corner + (at[1].start, at[0].start) for at, part in components(stepped)]


def _filled(cells: np.ndarray) -> np.ndarray:
    contours, _ = cv2.findContours(cells.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return cv2.fillPoly(np.zeros(cells.shape, np.uint8), contours, 1).view(bool)


def _without_enclosed(outlines: list[np.ndarray]) -> list[np.ndarray]:
    """A fragment that lies mostly inside a larger picture is part of it."""
    kept: list[shapely.Polygon] = []
    for polygon in sorted(map(shapely.Polygon, outlines), key=lambda polygon: -polygon.area):
        if polygon.is_valid and all(polygon.intersection(other).area < polygon.area / 2 for other in kept):
            kept.append(polygon)
    return [shapely.get_coordinates(polygon)[:-1] for polygon in kept]
