"""A store, opened for reading."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.results.page import Page
from broadsheet.storage import Location
from broadsheet.store.parts import Part
from broadsheet.store.reader import Catalog, regions_of
from broadsheet.store.records import region_of

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """Made by `broadsheet.open`."""

    def __init__(self, store: Location) -> None:
        self._catalog = Catalog(store)

    @property
    def pages(self) -> "pd.DataFrame":
        """A row for each page, by `page_id`."""
        return self._catalog.pages().sort_by("page_id").to_pandas()

    @property
    def regions(self) -> "pd.DataFrame":
        """A row for each region, by `page_id` and reading order."""
        return self._catalog.regions().sort_by([("page_id", "ascending"), ("order", "ascending")]).to_pandas()

    def page(self, page_id: str) -> Page:
        for part in self._catalog.parts():
            for page in self._pages_of(part, part.read("pages", where=pc.field("page_id") == page_id)):
                return page
        raise KeyError(f"{self._catalog.store} has no page '{page_id}'.")

    def __iter__(self) -> Iterator[Page]:
        for part in self._catalog.parts():
            yield from self._pages_of(part, part.read("pages"))

    def _pages_of(self, part: Part, pages: pa.Table) -> Iterator[Page]:
        regions = defaultdict(list)
        for row in regions_of(part, pages).to_pylist():
            regions[row["page_id"]].append(region_of(row))
        for info in pages.to_pylist():
            yield Page(info, tuple(regions[info["page_id"]]), part.store, Location.of(info["source"]))
