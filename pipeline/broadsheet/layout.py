"""What Broadsheet finds on a page."""

from dataclasses import dataclass, field

import numpy as np

CLASSES = ("background", "text", "picture", "rule")
BACKGROUND, TEXT, PICTURE, RULE = range(4)
KINDS = CLASSES[1:]


@dataclass(frozen=True)
class Region:
    """A text block, picture or rule. Coordinates are pixels of the full-size, upright page.

    `region_id` is the region's number in `Layout.labels`, from 1. `order` is its place in the
    reading order, from 0; rules come last. `polygon` is a simple ring of (x, y), not closed.
    """

    region_id: int
    kind: str
    x0: int
    y0: int
    x1: int
    y1: int
    area: float
    polygon: tuple[tuple[int, int], ...] = field(repr=False)
    confidence: float
    order: int


@dataclass(frozen=True, eq=False)
class Layout:
    """The regions of a page of `width` by `height` pixels, in reading order.

    `mask` holds the class of each cell (0 background, 1 text, 2 picture, 3 rule) and `labels` its
    region number (0 for none). Both cover the whole page at a reduced size: see `scale`.
    """

    width: int
    height: int
    mask: np.ndarray = field(repr=False)
    labels: np.ndarray = field(repr=False)
    regions: tuple[Region, ...] = field(repr=False)

    @property
    def scale(self) -> float:
        """Source pixels along the side of one cell."""
        return max(self.width, self.height) / max(self.mask.shape)
