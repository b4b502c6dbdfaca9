"""Shapes on a grid of cells become a Layout: numbered, ordered, in source pixels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import shapely

from broadsheet.layout import CLASSES, RULE, Layout, Line, Points, Region, Story
from broadsheet.regions.order import reading_order
from broadsheet.regions.raster import paint_outlines


@dataclass(frozen=True)
class Shape:
    """A region before it has a number. `outline` is (n, 2) in cells, with (0, 0) at the page's corner."""

    kind: int
    outline: np.ndarray
    confidence: float
    role: str | None = None
    story: int | None = None
    lines: Sequence[tuple[np.ndarray, np.ndarray]] = ()  # outlines and baselines


def assemble(
    shapes: list[Shape],
    numbers: np.ndarray,
    width: int,
    height: int,
    boxes: np.ndarray | None = None,
    direction: str = "ltr",
) -> Layout:
    """The layout of a page whose cells hold `numbers`: 1 for the first shape, and so on, 0 for none.

    `boxes` are the shapes' boxes on the straightened page, if it is skewed. Shapes that have roles are
    in reading order already. A shape that owns no cell or no area is left out, so that the mask, the
    labels and the regions always agree.
    """
    scale = np.array([width, height]) / numbers.shape[::-1]
    polygons = _on_page([shape.outline * scale for shape in shapes], width, height)
    bounds = shapely.bounds(polygons).reshape(-1, 4)
    boxes = bounds if boxes is None else boxes
    owned = np.zeros(len(shapes) + 1, bool)
    changes = numbers[:, 1:][numbers[:, 1:] != numbers[:, :-1]]
    owned[changes] = owned[numbers[:, 0]] = True
    kept = np.flatnonzero(owned[1:] & ~shapely.is_empty(polygons)).tolist()
    order, rules = ([index for index in kept if (shapes[index].kind == RULE) == ruled] for ruled in (0, 1))
    if not any(shape.role for shape in shapes):
        order = [order[place] for place in reading_order(boxes[order], boxes[rules], direction)]
    order += sorted(rules, key=lambda index: (boxes[index, 1], boxes[index, 0]))

    region_ids = np.zeros(len(shapes) + 1, np.uint16 if len(order) < 2**16 else np.uint32)
    region_ids[np.array(order, int) + 1] = np.arange(1, len(order) + 1)
    kinds = np.array([0] + [shape.kind for shape in shapes], np.uint8) * region_ids.astype(bool)
    shapes = [shapes[index] for index in order]
    regions = _regions(shapes, polygons[order])
    lines = _lines(shapes, scale, width, height)
    return Layout(
        width, height, kinds.take(numbers), region_ids.take(numbers), regions, lines, _stories(regions)
    )


def layout_from_straight(
    shapes: list[Shape], to_page: np.ndarray, width: int, height: int, direction: str = "ltr", cell: int = 1
) -> Layout:
    """The layout of shapes found on a straightened page. `to_page` maps them to source pixels.

    One cell of the layout's arrays is `cell` of the shapes' own units across.
    """
    size = np.array([width, height])
    cells = np.maximum(np.rint(size / cell / np.sqrt(abs(np.linalg.det(to_page[:, :2])))), 1).astype(int)
    boxes = np.array([[*shape.outline.min(axis=0), *shape.outline.max(axis=0)] for shape in shapes])
    paths = [path for shape in shapes for path in (shape.outline, *(p for line in shape.lines for p in line))]
    # Whole source pixels first, so that the cells are painted from the very polygons that are stored.
    points = (
        np.rint(np.concatenate([np.empty((0, 2)), *paths]) @ to_page[:, :2].T + to_page[:, 2]) * cells / size
    )
    moved = (points[first:last] for first, last in _extents(paths))
    shapes = [
        replace(shape, outline=next(moved), lines=[(next(moved), next(moved)) for _ in shape.lines])
        for shape in shapes
    ]
    numbers = paint_outlines([shape.outline for shape in shapes], tuple(cells[::-1]))
    return assemble(shapes, numbers, width, height, boxes.reshape(-1, 4), direction)


def _extents(paths: Sequence[np.ndarray]) -> list[tuple[int, int]]:
    return list(pairwise(np.cumsum([0, *map(len, paths)]).tolist()))


def _on_page(outlines: list[np.ndarray], width: int, height: int) -> np.ndarray:
    """Valid, simple polygons of whole pixels inside the page; empty where nothing is left."""
    if not outlines:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    polygons = shapely.polygons(shapely.linearrings(np.rint(np.concatenate(outlines)), indices=owners))
    bounds = shapely.bounds(polygons)
    inside = (bounds[:, :2] >= 0).all(axis=1) & (bounds[:, 2:] <= (width, height)).all(axis=1)
    for index in np.flatnonzero(~(inside & shapely.is_valid(polygons))):
        repaired = shapely.intersection(
            polygons[index].buffer(0), shapely.box(0, 0, width, height), grid_size=1
        )
        parts = [shapely.Polygon(part.exterior) for part in shapely.get_parts(repaired) if part.area]
        polygons[index] = max(parts, key=lambda part: part.area, default=shapely.Polygon())
    return polygons


def _regions(shapes: list[Shape], polygons: np.ndarray) -> tuple[Region, ...]:
    points = list(map(tuple, shapely.get_coordinates(polygons).astype(int).tolist()))
    ends = pairwise([0, *np.cumsum(shapely.get_num_coordinates(polygons)).tolist()])
    bounds, areas = shapely.bounds(polygons).astype(int).tolist(), shapely.area(polygons).tolist()
    told = dict.fromkeys(shape.story for shape in shapes if shape.story)
    story_ids = {story: number for number, story in enumerate(told, 1)}
    regions = []
    for place, (shape, (first, last), (x0, y0, x1, y1), area) in enumerate(zip(shapes, ends, bounds, areas)):
        ring, confidence = tuple(points[first : last - 1]), round(float(shape.confidence), 4)
        named = shape.role, story_ids.get(shape.story or 0)
        regions.append(
            Region(place + 1, CLASSES[shape.kind], x0, y0, x1, y1, area, ring, confidence, place, *named)
        )
    return tuple(regions)


def _lines(shapes: list[Shape], scale: np.ndarray, width: int, height: int) -> tuple[Line, ...]:
    paths = [path for shape in shapes for line in shape.lines for path in line]
    if not paths:
        return ()
    xs, ys = np.rint(np.concatenate(paths) * scale).clip(0, (width, height)).astype(int).T.tolist()
    points: Points = tuple(zip(xs, ys))
    parts = [points[first:last] for first, last in _extents(paths)]
    owners = [number for number, shape in enumerate(shapes, 1) for _ in shape.lines]
    return tuple(map(Line, range(1, len(owners) + 1), owners, parts[::2], parts[1::2]))


def _stories(regions: Sequence[Region]) -> tuple[Story, ...]:
    stories: list[Story] = []
    for story_id, group in groupby(regions, lambda region: region.story_id):
        if story_id is not None:
            held = list(group)
            x0, y0, x1, y1 = zip(*((region.x0, region.y0, region.x1, region.y1) for region in held))
            kind, ids = "advert" if held[0].role == "advert" else "story", tuple(r.region_id for r in held)
            stories.append(Story(story_id, kind, min(x0), min(y0), max(x1), max(y1), len(stories), ids))
    return tuple(stories)
