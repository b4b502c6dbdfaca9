"""What Broadsheet finds on a page."""

from dataclasses import dataclass, field

import numpy as np

CLASSES = ("background", "text", "picture", "rule")
BACKGROUND, TEXT, PICTURE, RULE = range(4)
KINDS = CLASSES[1:]
ROLES = ("headline", "body", "caption", "table", "illustration", "advert", "header")
STORY_KINDS = ("story", "advert")

Points = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Region:
    """A text block, picture or rule. Coordinates are pixels of the full-size image as displayed.

    `region_id` is the region's number in `Layout.labels`, from 1. `order` is its place in the
    reading order, from 0; rules come last. `polygon` is a simple ring of (x, y), not closed.
    `role` is one of `ROLES`; a rule has none, nor has anything from a method that gives none.
    `story_id` is None for those too, and for a header.
    """

    region_id: int
    kind: str
    x0: int
    y0: int
    x1: int
    y1: int
    area: float
    polygon: Points = field(repr=False)
    confidence: float
    order: int
    role: str | None = None
    story_id: int | None = None


@dataclass(frozen=True)
class Line:
    """A line of type in a text region. `line_id` counts from 1 on its page, in reading order.

    `baseline` runs from the left of the upright print to its right.
    """

    line_id: int
    region_id: int
    polygon: Points = field(repr=False)
    baseline: Points = field(repr=False)


@dataclass(frozen=True)
class Story:
    """A headline with all that it heads, or an advert: `kind` is "story" or "advert".

    `story_id` counts from 1 on its page and `order` from 0. Its regions are consecutive in the
    reading order, headline first, and the box holds them all.
    """

    story_id: int
    kind: str
    x0: int
    y0: int
    x1: int
    y1: int
    order: int
    region_ids: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """The regions of a page of `width` by `height` pixels, in reading order.

    `mask` holds the class of each cell (0 background, 1 text, 2 picture, 3 rule) and `labels` its
    region number (0 for none). Both cover the whole page at a reduced size: see `scale`.

    `orientation` is by how many degrees clockwise to turn the image for its print to be upright:
    0, 90, 180 or 270. `sheet` outlines the paper, and is empty if that was not looked for.
    `warnings` say why the result may be wrong, each as "cause: details".
    """

    width: int
    height: int
    mask: np.ndarray = field(repr=False)
    labels: np.ndarray = field(repr=False)
    regions: tuple[Region, ...] = field(repr=False)
    lines: tuple[Line, ...] = field(default=(), repr=False)
    stories: tuple[Story, ...] = field(default=(), repr=False)
    orientation: int = 0
    sheet: Points = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def scale(self) -> float:
        """Source pixels along the side of one cell."""
        return max(self.width, self.height) / max(self.mask.shape)
