"""Morphology on boolean masks with rectangles. Sides are made odd, or OpenCV would shift the result."""

from collections.abc import Iterator

import cv2
import numpy as np

Box = tuple[slice, slice]


def _apply(operation: int, mask: np.ndarray, height: float, width: float) -> np.ndarray:
    rectangle = np.ones((int(height) | 1, int(width) | 1), np.uint8)
    return cv2.morphologyEx(mask.view(np.uint8), operation, rectangle).view(bool)


def opened(mask: np.ndarray, height: float, width: float) -> np.ndarray:
    return _apply(cv2.MORPH_OPEN, mask, height, width)


def closed(mask: np.ndarray, height: float, width: float) -> np.ndarray:
    y, x = int(height) // 2, int(width) // 2  # without a margin, the gap to the image's edge would close too
    padded = cv2.copyMakeBorder(mask.view(np.uint8), y, y, x, x, cv2.BORDER_CONSTANT)
    return _apply(cv2.MORPH_CLOSE, padded, height, width)[y : y + mask.shape[0], x : x + mask.shape[1]].copy()


def dilated(mask: np.ndarray, height: float, width: float) -> np.ndarray:
    return _apply(cv2.MORPH_DILATE, mask, height, width)


def components(mask: np.ndarray, least_area: float = 0) -> Iterator[tuple[Box, np.ndarray]]:
    """Each 8-connected component's box, and its cells within that box."""
    _, labels = cv2.connectedComponents(mask.view(np.uint8), connectivity=8)
    # OpenCV's own statistics visit every cell, and take several times as long as tracing the edges.
    edges, nesting = cv2.findContours(mask.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    outer = {
        labels[edge[0, 0, 1], edge[0, 0, 0]]: edge for n, edge in enumerate(edges) if nesting[0, n, 3] < 0
    }
    for label in sorted(outer):
        x, y, width, height = cv2.boundingRect(outer[label])
        box = np.s_[y : y + height, x : x + width]
        if width * height >= least_area and np.count_nonzero(cells := labels[box] == label) >= least_area:
            yield box, cells
