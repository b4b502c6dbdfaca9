"""One page of a store."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image

from broadsheet.archive.formats.base import Scan
from broadsheet.archive.source import open_source
from broadsheet.errors import PageError
from broadsheet.layout import Region
from broadsheet.results.overlay import draw_overlay, fitted
from broadsheet.storage import Location
from broadsheet.store.arrays import read_array
from broadsheet.store.records import DONE


@dataclass(frozen=True, eq=False, repr=False)
class Page:
    """A page's catalog row (`info`) and its `regions` in reading order. Pixels are read when asked for."""

    info: dict[str, Any]
    regions: tuple[Region, ...]
    _store: Location
    _source: Location

    @property
    def page_id(self) -> str:
        return self.info["page_id"]

    @cached_property
    def mask(self) -> np.ndarray:
        """The class of each cell: 0 background, 1 text, 2 picture, 3 rule."""
        return self._array("mask")

    @cached_property
    def labels(self) -> np.ndarray:
        """The `region_id` of each cell, 0 for none."""
        return self._array("labels")

    def overlay(self, long_side: int = 1400) -> Image.Image:
        """The page with text in blue, pictures in orange and rules in purple."""
        with self._scan() as scan:
            return draw_overlay(
                fitted(scan.grey(long_side), long_side), scan.width, scan.height, self.regions
            )

    def __repr__(self) -> str:
        state = (
            f"{len(self.regions)} regions" if self.info["status"] == DONE else f"failed: {self.info['error']}"
        )
        return f"<Page {self.page_id!r}, {state}>"

    def _array(self, name: str) -> np.ndarray:
        if self.info["status"] != DONE:
            raise PageError(f"{self.page_id} has no {name} because it failed: {self.info['error']}")
        return read_array(self._store, self.info["zarr_path"], name)

    @contextmanager
    def _scan(self) -> Iterator[Scan]:
        with open_source(self._source) as document:
            yield document.page(self.info["source_page"] - 1)
