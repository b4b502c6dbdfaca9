"""Regions as the 8-connected components of a class mask."""

import cv2
import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT, Layout
from broadsheet.regions.assemble import Shape, assemble


def connected_layout(
    mask: np.ndarray, confidence: np.ndarray, width: int, height: int, direction: str = "ltr"
) -> Layout:
    """One region for each component of each class. Its polygon is its outer edge, holes and all."""
    shapes: list[Shape] = []
    numbers = np.zeros(mask.shape, np.int32)
    for kind in (TEXT, PICTURE, RULE):
        member = mask == kind
        count, labels, stats, _ = cv2.connectedComponentsWithStats(member.view(np.uint8), connectivity=8)
        numbers[member] = labels[member] + len(shapes)
        totals = np.bincount(labels[member], confidence[member], count)
        for label, (x, y, w, h, area) in enumerate(stats[1:], 1):
            outline = outer_edge(labels[y : y + h, x : x + w] == label) + np.array([x, y])
            shapes.append(Shape(kind, outline, totals[label] / area))
    return assemble(shapes, numbers, width, height, direction=direction)


def outer_edge(component: np.ndarray) -> np.ndarray:
    """The corners of a simple ring around one 8-connected component, in cells."""
    # Tracing the cells themselves would run through their centres, so trace the lattice of their corners.
    corners = cv2.dilate(np.pad(component, ((0, 1), (0, 1))).view(np.uint8), np.ones((2, 2), np.uint8))
    contours, _ = cv2.findContours(corners, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return contours[0][:, 0].astype(float)
