"""One page of a store."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from broadsheet.archive.formats.base import Scan
from broadsheet.errors import BroadsheetError, PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.layout import Region
from broadsheet.results import display
from broadsheet.results.overlay import draw_overlay, fitted
from broadsheet.results.sources import Sources
from broadsheet.store.arrays import read_array
from broadsheet.store.records import DONE, PAGES, region_fields

if TYPE_CHECKING:
    from broadsheet.results.stages import TextureStages

_SHOWN = (
    "page_id",
    "status",
    "error",
    "width",
    "height",
    "text_regions",
    "picture_regions",
    "rule_regions",
    "confidence",
    "warnings",
)
THUMBNAIL = 200


class Page:
    """A page's catalog row (`info`) and its `regions` in reading order. Pixels are read when asked for."""

    def __init__(
        self, info: dict[str, Any], regions: Iterable[dict[str, Any]], store: Location, sources: Sources
    ) -> None:
        self.info, self.page_id = info, info["page_id"]
        self.regions = tuple(
            _StoredRegion(**region_fields(row), _info=info, _sources=sources) for row in regions
        )
        self._store, self._sources = store, sources
        self.width, self.height = info["width"], info["height"]
        self.lines, self.stories, self.orientation, self.sheet = (), (), 0, ()

    @cached_property
    def mask(self) -> np.ndarray:
        """The class of each cell: 0 background, 1 text, 2 picture, 3 rule."""
        return self._array("mask")

    @cached_property
    def labels(self) -> np.ndarray:
        """The `region_id` of each cell, 0 for none."""
        return self._array("labels")

    def image(self) -> Image.Image:
        """The source page, upright and at full size, in 8-bit grey or RGB."""
        return Image.fromarray(self._pixels)

    def overlay(self, long_side: int = 1400) -> Image.Image:
        """The page with text in blue, pictures in orange and rules in purple."""
        with self._scan() as scan:
            return draw_overlay(
                fitted(scan.grey(long_side), long_side), scan.width, scan.height, self.regions
            )

    def crop(self, region: Region | int) -> Image.Image:
        """The box of a region, or of the one with that `region_id`, at full resolution."""
        if not hasattr(region, "x0"):
            found = [own for own in self.regions if own.region_id == region]
            if not found:
                raise UsageError(f"{self.page_id} has no region {region}.")
            return self.crop(found[0])
        box: Any = region  # a row of `regions.itertuples()` will do too
        return Image.fromarray(self._pixels[box.y0 : box.y1, box.x0 : box.x1])

    def texture(self) -> "TextureStages":
        """Compute again the texture stages that the default method starts from."""
        from broadsheet.results.stages import texture_stages

        with self._scan() as scan:
            return texture_stages(scan)

    def __repr__(self) -> str:
        state = (
            f"{len(self.regions)} regions" if self.info["status"] == DONE else f"failed: {self.info['error']}"
        )
        return f"<Page {self.page_id!r}, {state}>"

    def _repr_html_(self) -> str:
        table = display.facts(
            {name: value for name, value in self.info.items() if name in _SHOWN or name not in PAGES.names}
        )
        try:
            return display.side_by_side([display.figure(self.overlay(800), self.page_id), table])
        except BroadsheetError as error:
            return table + display.note(str(error))

    @cached_property
    def _pixels(self) -> np.ndarray:
        with self._scan() as scan:
            return np.asarray(scan.image())

    def _array(self, name: str) -> np.ndarray:
        if self.info["status"] != DONE:
            raise PageError(f"{self.page_id} has no {name} because it failed: {self.info['error']}")
        return read_array(self._store, self.info["zarr_path"], name)

    def _scan(self) -> AbstractContextManager[Scan]:
        return self._sources.scan(self.info)


@dataclass(frozen=True, eq=False, repr=False)
class _StoredRegion(Region):
    """A region that can find its pixels, and so shows itself in a notebook."""

    _info: dict[str, Any] = field(kw_only=True)
    _sources: Sources = field(kw_only=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and all(
            getattr(self, f.name) == getattr(other, f.name) for f in fields(Region)
        )

    __hash__ = Region.__hash__

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "Region", 1)

    def _repr_html_(self) -> str:
        table = display.facts({f.name: getattr(self, f.name) for f in fields(Region) if f.repr})
        try:
            with self._sources.scan(self._info) as scan:
                return display.side_by_side(
                    [display.figure(thumbnail(scan, self, 500), self._info["page_id"]), table]
                )
        except BroadsheetError as error:
            return table + display.note(str(error))


def thumbnail(scan: Scan, region: Region, long_side: int = THUMBNAIL) -> Image.Image:
    """A region in grey, decoded at no more than the size that it needs."""
    extent = max(region.x1 - region.x0, region.y1 - region.y0)
    grey = scan.grey(max(long_side * max(scan.width, scan.height) // extent, 1))
    x0, y0, x1, y1 = (
        np.array([region.x0, region.y0, region.x1, region.y1]) * len(grey) // scan.height
    ).tolist()
    x0 = min(x0, grey.shape[1] - 1)
    return Image.fromarray(fitted(grey[y0 : max(y1, y0 + 1), x0 : max(x1, x0 + 1)], long_side))
