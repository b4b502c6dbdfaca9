"""Regions as the 8-connected components of a class mask."""

import cv2
import numpy as np
import shapely

from broadsheet.layout import PICTURE, RULE, TEXT, Layout
from broadsheet.regions.assemble import Shape, assemble


def connected_layout(mask: np.ndarray, confidence: np.ndarray, width: int, height: int) -> Layout:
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
    return assemble(shapes, numbers, width, height)


def outer_edge(component: np.ndarray) -> np.ndarray:
    """The corners of a simple ring around one 8-connected component, in cells."""
    contours, _ = cv2.findContours(component.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    centres = contours[0][:, 0] + 0.5
    # The contour runs through cell centres and may touch itself; widened by half a cell it cannot.
    path = shapely.LineString([*centres, centres[0]])
    band = path.buffer(0.5, cap_style="square", join_style="mitre", mitre_limit=1.5)
    largest = max(shapely.get_parts(band), key=lambda part: part.area)
    return shapely.get_coordinates(largest.exterior.simplify(0.01))[:-1]
