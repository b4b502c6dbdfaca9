"""A page as it reads, whether PAGE XML says so or Broadsheet: parts in order, with roles, stories and lines.

All points are (n, 2) shares of the page's width and height.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from broadsheet.files.xml import local_name
from broadsheet.layout import CLASSES, PICTURE, RULE, TEXT
from broadsheet.results.content import Content, lines_by_region

UNJUDGED = len(CLASSES)
UNSURE = "unsure"  # the role of what is not judged
PAGE_KINDS = {
    **dict.fromkeys(("TextRegion", "TableRegion", "MathsRegion"), TEXT),
    **dict.fromkeys(
        ("ImageRegion", "GraphicRegion", "LineDrawingRegion", "ChartRegion", "MapRegion"), PICTURE
    ),
    "SeparatorRegion": RULE,
    "UnknownRegion": UNJUDGED,
}
_PAGE_ROLES = {
    "heading": "headline",
    "caption": "caption",
    **dict.fromkeys(("header", "page-number", "footer"), "header"),
}


class PartLine(NamedTuple):
    outline: np.ndarray
    baseline: np.ndarray  # empty if none is given


@dataclass(frozen=True, eq=False)
class Part:
    """`role` is one of `ROLES` or `UNSURE`, and None for a rule. Text that is given no role is body.

    `kind` is a class, or `UNJUDGED`, as for an AdvertRegion, which holds text and pictures alike.
    `story` counts stories and adverts from 1, and is None for a part that is in neither.
    """

    role: str | None
    kind: int
    outline: np.ndarray = field(repr=False)
    story: int | None = None
    lines: tuple[PartLine, ...] = field(default=(), repr=False)


def parts_of(layout: Content) -> list[Part]:
    """The parts of a `Layout`, or of a store's `Page`."""
    size, lines = (layout.width, layout.height), lines_by_region(layout)

    def shares(points: object) -> np.ndarray:
        return np.array(points, float).reshape(-1, 2) / size

    return [
        Part(
            region.role or {"text": "body", "picture": "illustration"}.get(region.kind),
            CLASSES.index(region.kind),
            shares(region.polygon),
            region.story_id,
            tuple(PartLine(shares(line.polygon), shares(line.baseline)) for line in lines[region.region_id]),
        )
        for region in layout.regions
    ]


def read_parts(page: Element, size: np.ndarray) -> list[Part]:
    """The parts of PAGE's Page element. Those that its ReadingOrder leaves out come last."""
    listed = {name: (place, group) for place, (name, group) in enumerate(_reading_order(page))}
    placed = []
    # A region inside another is read where that one is, unless the order names it.
    stack: list[tuple[Element, int, Element | None, Element | None]] = [(page, len(listed), None, None)]
    while stack:
        node, place, group, advert = stack.pop()
        place, group = listed.get(node.get("id", ""), (place, group))
        tag = local_name(node)
        advert = node if tag == "AdvertRegion" else advert
        if (tag in PAGE_KINDS or tag == "AdvertRegion") and len(points_of(node)) > 1:
            paid = advert is not None or (group is not None and group.get("caption") == "advert")
            placed.append((place, node, paid, advert if group is None else group))
        if tag != "TableRegion":  # whose cells are one part with it
            stack += [(child, place, group, advert) for child in reversed(node) if "Region" in child.tag]
    numbers: dict[Element, int] = {}
    parts = []
    for _, node, paid, story in sorted(placed, key=lambda entry: entry[0]):
        tag = local_name(node)
        kind = PAGE_KINDS.get(tag, UNJUDGED)
        number = None if story is None or kind == RULE else numbers.setdefault(story, len(numbers) + 1)
        lines = tuple(
            PartLine(points_of(line) / size, points_of(line, "Baseline") / size)
            for line in node.iterfind(".//{*}TextLine" if tag == "TableRegion" else "{*}TextLine")
            if len(points_of(line)) > 1
        )
        role = None if kind == RULE else "advert" if paid else _role(node, kind)
        parts.append(Part(role, kind, points_of(node) / size, number, lines))
    return parts


def points_of(node: Element, tag: str = "Coords") -> np.ndarray:
    """In the file's own pixels."""
    coords = node.find("{*}" + tag)
    if coords is None:
        return np.empty((0, 2))
    listed = [[point.attrib["x"], point.attrib["y"]] for point in coords.findall("{*}Point")]  # before 2013
    points = np.array(listed or [pair.split(",") for pair in coords.get("points", "").split()], float)
    if not np.isfinite(points).all():
        raise ValueError("a point is not a number")
    return points.reshape(-1, 2)


def _role(node: Element, kind: int) -> str:
    if kind != TEXT:
        return "illustration" if kind == PICTURE else UNSURE
    return "table" if local_name(node) == "TableRegion" else _PAGE_ROLES.get(node.get("type", ""), "body")


def _reading_order(page: Element) -> Iterator[tuple[str, Element | None]]:
    """Each region's id, with the group that is its story or advert."""
    stack: list[tuple[Element, Element | None]] = [(order, None) for order in page.findall("{*}ReadingOrder")]
    while stack:
        node, story = stack.pop()
        if local_name(node).startswith("RegionRef"):
            yield node.attrib["regionRef"], story
        elif node.get("type") == "article" or node.get("caption") == "advert":
            story = node
        stack += [(child, story) for child in sorted(node, key=lambda c: int(c.get("index", 0)))[::-1]]
