"""Shapes on a grid of cells become a Layout: numbered, ordered, in source pixels."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from broadsheet.layout import CLASSES, RULE, Layout, Region
from broadsheet.regions.order import reading_order
from broadsheet.regions.raster import paint_outlines


@dataclass(frozen=True)
class Shape:
    """A region before it has a number. `outline` is (n, 2) in cells, with (0, 0) at the page's corner."""

    kind: int
    outline: np.ndarray
    confidence: float


def assemble(
    shapes: list[Shape], numbers: np.ndarray, width: int, height: int, boxes: np.ndarray | None = None
) -> Layout:
    """The layout of a page whose cells hold `numbers`: 1 for the first shape, and so on, 0 for none.

    `boxes` are the shapes' boxes on the straightened page, if it is skewed. A shape that owns no
    cell or no area is left out, so that the mask, the labels and the regions always agree.
    """
    scale = np.array([width, height]) / numbers.shape[::-1]
    polygons = [_on_page(shape.outline * scale, width, height) for shape in shapes]
    if boxes is None:
        boxes = shapely.bounds(polygons).reshape(-1, 4)
    owned = np.bincount(numbers.ravel(), minlength=len(shapes) + 1)[1:]
    kept = [index for index, polygon in enumerate(polygons) if owned[index] and not polygon.is_empty]
    read = [index for index in kept if shapes[index].kind != RULE]
    order = [read[place] for place in reading_order(boxes[read])]
    order += sorted((i for i in kept if shapes[i].kind == RULE), key=lambda i: (boxes[i, 1], boxes[i, 0]))

    region_ids = np.zeros(len(shapes) + 1, np.uint16 if len(order) < 2**16 else np.uint32)
    region_ids[np.array(order, int) + 1] = np.arange(1, len(order) + 1)
    kinds = np.array([0] + [shape.kind for shape in shapes], np.uint8) * region_ids.astype(bool)
    regions = tuple(_region(place, shapes[index], polygons[index]) for place, index in enumerate(order))
    return Layout(width, height, kinds.take(numbers), region_ids.take(numbers), regions)


def layout_from_straight(shapes: list[Shape], to_page: np.ndarray, width: int, height: int) -> Layout:
    """The layout of shapes found on a straightened page. `to_page` maps their cells to source pixels."""
    cell = np.sqrt(abs(np.linalg.det(to_page[:, :2])))
    size = np.array([width, height])
    cells = np.maximum(np.rint(size / cell), 1).astype(int)
    boxes = np.array([[*shape.outline.min(axis=0), *shape.outline.max(axis=0)] for shape in shapes])
    # Whole source pixels first, so that the cells are painted from the very polygons that are stored.
    outlines = [np.rint(shape.outline @ to_page[:, :2].T + to_page[:, 2]) * cells / size for shape in shapes]
    moved = [replace(shape, outline=outline) for shape, outline in zip(shapes, outlines)]
    return assemble(moved, paint_outlines(outlines, tuple(cells[::-1])), width, height, boxes.reshape(-1, 4))


def _on_page(outline: np.ndarray, width: int, height: int) -> shapely.Polygon:
    """A valid, simple polygon of whole pixels inside the page; empty if nothing is left."""
    outline = np.rint(outline)
    polygon = shapely.Polygon(outline)
    if polygon.is_valid and outline.min() >= 0 and (outline <= (width, height)).all():
        return polygon
    repaired = shapely.intersection(polygon.buffer(0), shapely.box(0, 0, width, height), grid_size=1)
    parts = [shapely.Polygon(part.exterior) for part in shapely.get_parts(repaired) if part.area]
    return max(parts, key=lambda part: part.area, default=shapely.Polygon())


def _region(place: int, shape: Shape, polygon: shapely.Polygon) -> Region:
    x0, y0, x1, y1 = map(int, polygon.bounds)
    ring = tuple((x, y) for x, y in shapely.get_coordinates(polygon)[:-1].astype(int).tolist())
    confidence = round(float(shape.confidence), 4)
    return Region(place + 1, CLASSES[shape.kind], x0, y0, x1, y1, polygon.area, ring, confidence, place)
