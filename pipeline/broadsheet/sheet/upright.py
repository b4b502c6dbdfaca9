"""A page as the methods see it: the sheet alone, upright and dark on light."""

from functools import cached_property
from typing import Protocol

import cv2
import numpy as np

from broadsheet.sheet.doubts import doubts_about
from broadsheet.sheet.placement import Placement, by_centres
from broadsheet.sheet.survey import Survey, survey
from broadsheet.sheet.typesize import PREVIEW_SIDE, lines_per_page


class Page(Protocol):
    """A page whose pixels can be had at a reduced size, which is much cheaper."""

    width: int
    height: int

    def grey(self, long_side: int) -> np.ndarray:
        """The page as uint8, with a long side of at least `long_side` if the scan has that many."""


def upright_page(page: Page, orient: bool = True) -> "UprightPage":
    """The sheet in a scan. A page that has been through this stage is returned as it is."""
    if isinstance(page, UprightPage):
        return page
    scan = _SquarePixels(page)
    found = survey(scan.grey(PREVIEW_SIDE), orient)
    return UprightPage(scan, found, trim=not found.sheet.all())


class _SquarePixels:
    """A scan stretched by its `aspect`, a pixel's height over its width, if it has one."""

    def __init__(self, page: Page) -> None:
        aspect = getattr(page, "aspect", 1)
        self.page, self.stretch = page, np.array([max(1 / aspect, 1), max(aspect, 1)])
        self.size = self.stretch * (page.width, page.height)

    def grey(self, long_side: float) -> np.ndarray:
        grey = self.page.grey(round(long_side * max(self.page.width, self.page.height) / self.size.max()))
        return (
            grey
            if self.stretch.max() == 1
            else cv2.resize(grey, None, fx=self.stretch[0], fy=self.stretch[1])
        )


class UprightPage:
    """A scan that needs nothing is passed through, pixel for pixel."""

    def __init__(self, scan: _SquarePixels, found: Survey, trim: bool) -> None:
        self._scan, self.found, self._trim = scan, found, trim
        self._changed = trim or found.awry
        self._latest: tuple[tuple[int, ...], np.ndarray] | None = None
        angle = np.radians(found.degrees - 90 * found.turn.turns)
        rotation = np.round([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]], 12)
        kept = found.outline if trim else np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        corners = np.rint(kept * scan.size @ rotation)
        self.width, self.height = (max(int(side), 1) for side in np.ptp(corners, axis=0))
        self._matrix = np.column_stack([rotation, rotation @ corners.min(axis=0)])

    def with_thin_border(self) -> "UprightPage":
        """The page untrimmed, if a narrow, plain border is all that is wrong with it."""
        thin = self._trim and not self.found.awry and self.found.thin_border
        return UprightPage(self._scan, self.found, trim=False) if thin else self

    def grey(self, long_side: int) -> np.ndarray:
        grey = self._scan.grey(long_side * self._scan.size.max() / max(self.width, self.height))
        if not self._changed:
            return grey
        if self._latest is None or self._latest[0] != grey.shape:
            self._latest = grey.shape, self._framed(self.found.mended(grey, self._trim))
        return self._latest[1]

    @cached_property
    def lines(self) -> float | None:
        """How many lines of body type fit in the long side, if the page shows any."""
        return lines_per_page(self.grey(PREVIEW_SIDE)) if self._changed else self.found.lines

    @cached_property
    def placement(self) -> Placement:
        page, stretch, long_side = self._scan.page, self._scan.stretch, max(self.width, self.height)
        matrix, size = self._matrix / stretch[:, None], (page.width, page.height)
        same = (self.width, self.height) == size and np.array_equal(matrix, np.eye(2, 3))
        ring = tuple((x, y) for x, y in np.rint(self.found.outline * size).astype(int).tolist())
        doubts = doubts_about(self.found, long_side / stretch.max(), self.lines)
        return Placement(*size, None if same else matrix, 90 * self.found.turn.turns, ring, doubts)

    def _framed(self, grey: np.ndarray) -> np.ndarray:
        scale = grey.shape[::-1] / self._scan.size
        if not self.found.degrees:  # whole pixels, so that nothing is blurred
            ends = self._matrix @ [[0, self.width], [0, self.height], [1, 1]] * scale[:, None]
            (x0, x1), (y0, y1) = np.rint(np.sort(ends)).astype(int).clip(0)
            return np.ascontiguousarray(np.rot90(grey[y0:y1, x0:x1], -self.found.turn.turns))
        size = np.maximum(np.rint(np.array([self.width, self.height]) * scale.max()), 1).astype(int)
        matrix = self._matrix * scale[:, None] * [self.width / size[0], self.height / size[1], 1]
        rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(grey, by_centres(matrix), size, flags=flags, borderValue=float(np.median(rim)))
