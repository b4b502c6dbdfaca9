"""Polygons to cells. A cell belongs to a polygon if its centre does, which OpenCV's fill does not promise."""

import math
from collections.abc import Sequence

import numpy as np

from broadsheet.process.compiled import kernel


def paint_outlines(outlines: Sequence[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    """The number (from 1) of the outline over each cell. Where they overlap, the smaller wins."""
    numbers = np.zeros(shape, np.int32)
    rings = [np.ascontiguousarray(outline, np.float64) for outline in outlines]
    crossings = np.empty(max(map(len, rings), default=0), np.int64)
    for index in sorted(range(len(rings)), key=lambda index: -_area(rings[index])):
        _fill(numbers, rings[index], index + 1, crossings)
    return numbers


def rectangle(x0: float, y0: float, x1: float, y1: float) -> np.ndarray:
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], float)


@kernel
def _area(ring: np.ndarray) -> float:
    twice = 0.0
    for index in range(len(ring)):
        twice += ring[index - 1, 0] * ring[index, 1] - ring[index, 0] * ring[index - 1, 1]
    return abs(twice) / 2


@kernel
def _fill(numbers: np.ndarray, ring: np.ndarray, number: int, crossings: np.ndarray) -> None:
    top, bottom = np.inf, -np.inf
    for index in range(len(ring)):
        top, bottom = min(top, ring[index, 1]), max(bottom, ring[index, 1])
    for row in range(max(int(top), 0), min(int(bottom) + 1, len(numbers))):
        y, count = row + 0.5, 0
        for index in range(len(ring)):
            xa, ya, xb, yb = ring[index - 1, 0], ring[index - 1, 1], ring[index, 0], ring[index, 1]
            if (ya <= y) != (yb <= y):
                column = max(math.ceil(xa + (y - ya) / (yb - ya) * (xb - xa) - 0.5), 0)
                place = count
                while place and crossings[place - 1] > column:
                    crossings[place] = crossings[place - 1]
                    place -= 1
                crossings[place] = column
                count += 1
        for pair in range(0, count - 1, 2):
            inside = numbers[row, crossings[pair] : crossings[pair + 1]]
            for column in range(len(inside)):
                inside[column] = number
