"""Some of a store's pages and regions. Nothing is read until it is asked for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.errors import BroadsheetError, UsageError, unknown
from broadsheet.layout import KINDS
from broadsheet.results import display
from broadsheet.results.page import Page, thumbnail
from broadsheet.results.sources import Sources
from broadsheet.store.parts import Part
from broadsheet.store.query import REGION_MEASURES, Query, both, metadata_columns, page_condition
from broadsheet.store.reader import Catalog
from broadsheet.store.records import REGIONS

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd

Table = Literal["pages", "regions"]

_BOUNDS = [f"{end}_{name}" for name in REGION_MEASURES for end in ("min", "max")]
_SHEET_REGIONS = 24
_PAGES_AT_ONCE = 64  # whose regions are turned into Python objects together


class Selection:
    """Made by `query`. Iterating gives its pages, each with only the regions that match."""

    def __init__(self, catalog: Catalog, sources: Sources, query: Query | None = None) -> None:
        self._catalog, self._sources, self._fixed = catalog, sources, query

    @property
    def _query(self) -> Query:
        return self._fixed or Query(self._catalog.schema())

    def query(self, kind: str | Iterable[str] | None = None, **filters: Any) -> "Selection":
        """Narrow the selection. All conditions must hold.

        On regions: `kind`, and `min_` or `max_` before `area`, `width` or `height` (source pixels),
        `share` (of the page) or `confidence`. Any other keyword is a column of `pages`, and takes a
        value, a list of values, or a (low, high) tuple that includes both ends:

            results.query(kind="picture", min_share=0.25, date=("1914", "1918"))
        """
        query = self._query
        for name in filters:
            if name not in (*_BOUNDS, *query.schema.names):
                raise unknown("filter", name, [*_BOUNDS, *query.schema.names])
        bounds = [
            _bound(name, value) for name, value in filters.items() if name in _BOUNDS and value is not None
        ]
        columns = {name: value for name, value in filters.items() if name not in _BOUNDS}
        narrowed = replace(
            query,
            on_pages=both(query.on_pages, page_condition(query.schema, columns)),
            on_regions=both(query.on_regions, None if kind is None else _of_kind(kind), *bounds),
            joined=[name for name in metadata_columns(query.schema) if name not in REGIONS.names],
        )
        return Selection(self._catalog, self._sources, narrowed)

    @property
    def pages(self) -> "pd.DataFrame":
        """A row for each page, by `page_id`. Read anew each time, so it follows a run."""
        query = self._query
        return _frame(self._catalog.each_part(query.pages), query.schema, ["page_id"])

    @property
    def regions(self) -> "pd.DataFrame":
        """A row for each region, by page and reading order. After `query`, with its page's metadata."""
        query = self._query
        return _frame(self._catalog.each_part(query.regions), query.region_schema, ["page_id", "order"])

    def count(self, table: Table = "regions") -> int:
        read, _ = self._reader(table)
        return sum(self._catalog.each_part(lambda part: read(part, ["page_id"]).num_rows))

    def to_dask(self, table: Table = "regions") -> "dd.DataFrame":
        """The same rows as a Dask DataFrame, for a catalog that is larger than memory."""
        from broadsheet.execution.frames import dask_frame

        return dask_frame(self._catalog.parts(), *self._reader(table))

    def __iter__(self) -> Iterator[Page]:
        query = self._query

        def read(part: Part) -> tuple[pa.Table, pa.Table]:
            pages = query.pages(part).sort_by([("source", "ascending"), ("source_page", "ascending")])
            return pages, query.regions_of(part, pages)

        for pages, regions in self._catalog.each_part(read):
            for start in range(0, len(pages), _PAGES_AT_ONCE):
                some, rows = pages.slice(start, _PAGES_AT_ONCE), defaultdict(list)
                for row in regions.filter(pc.field("page_id").isin(some["page_id"])).to_pylist():
                    rows[row["page_id"]].append(row)
                yield from (
                    Page(info, rows[info["page_id"]], self._catalog.store, self._sources)
                    for info in some.to_pylist()
                )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._catalog.store}>"

    def _repr_html_(self) -> str:
        """A contact sheet of the first regions."""
        figures: list[str] = []
        for page in self:
            if regions := page.regions[: _SHEET_REGIONS - len(figures)]:
                captions = [f"{page.page_id}, {region.kind} {region.region_id}" for region in regions]
                try:
                    with self._sources.scan(page.info) as scan:
                        figures += [
                            display.figure(thumbnail(scan, r), text) for r, text in zip(regions, captions)
                        ]
                except BroadsheetError as error:
                    return display.note(f"{self.count():,} regions. {error}")
            if len(figures) >= _SHEET_REGIONS:
                break
        total = self.count()
        heading = f"{total:,} regions" + (f"; the first {len(figures)}:" if total > len(figures) else "")
        return display.note(heading) + display.side_by_side(figures)

    def _reader(self, table: Table) -> tuple[Any, pa.Schema]:
        query = self._query
        readers = {"pages": (query.pages, query.schema), "regions": (query.regions, query.region_schema)}
        if table not in readers:
            raise unknown("table", table, readers)
        return readers[table]


def _of_kind(kind: str | Iterable[str]) -> pc.Expression:
    kinds = [kind] if isinstance(kind, str) else list(kind)
    for name in kinds:
        if name not in KINDS:
            raise unknown("kind", str(name), KINDS)
    return pc.field("kind").isin(pa.array(kinds, pa.string()))


def _bound(name: str, value: Any) -> pc.Expression:
    end, _, measure = name.partition("_")
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number, not {value!r}.") from None
    if measure in ("share", "confidence") and not 0 <= number <= 1:
        raise UsageError(f"{name} runs from 0 to 1, so it cannot be {value}.")
    return REGION_MEASURES[measure] >= number if end == "min" else REGION_MEASURES[measure] <= number


def _frame(tables: Iterable[pa.Table], schema: pa.Schema, order: list[str]) -> "pd.DataFrame":
    rows = pa.concat_tables([schema.empty_table(), *tables])
    return rows.sort_by([(name, "ascending") for name in order]).to_pandas()
