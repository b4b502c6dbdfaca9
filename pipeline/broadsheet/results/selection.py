"""Some of a store's pages, regions and stories. Nothing is read until it is asked for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.archive.reopen import Sources
from broadsheet.errors import BroadsheetError, unknown
from broadsheet.layout import KINDS, ROLES, STORY_KINDS
from broadsheet.results import display
from broadsheet.results.page import Page
from broadsheet.store.conditions import MEASURES, OneOf, choices_of, on_column, on_measure
from broadsheet.store.date_query import on_date
from broadsheet.store.parts import Part
from broadsheet.store.query import Query, of_kinds
from broadsheet.store.reader import Catalog

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd

    from broadsheet.results.hits import Hits

Table = Literal["pages", "regions", "stories"]
Names = str | Iterable[str]

_BOUNDS = [f"{end}_{name}" for name in MEASURES for end in ("min", "max")]
_SHEET_REGIONS, _THUMBNAIL = 24, 200
_PAGES_AT_ONCE = 64  # whose regions are turned into Python objects together


class Selection:
    """Made by `query`. Iterating gives its pages, each with only the regions that match."""

    def __init__(self, catalog: Catalog, sources: Sources, query: Query | None = None) -> None:
        self._catalog, self._sources, self._fixed = catalog, sources, query

    @property
    def _query(self) -> Query:
        return self._fixed or Query(self._catalog.schema())

    def query(self, kind: Names | None = None, role: Names | None = None, **filters: Any) -> "Selection":
        """Narrow the selection. All conditions must hold.

        On regions: `kind` (their own, or their story's: "story" or "advert"), `role`, and `min_` or `max_`
        before `area`, `width` or `height` (source pixels), `share` (of the page) or `confidence`. Any
        other keyword is a column of `pages`, and takes a value, a list of values, or a (low, high) tuple
        that includes both ends. A year or a month as `date` stands for all its days.

            results.query(kind="picture", min_share=0.25, date=("1914", "1918"))
        """
        query = self._query
        roles = None if role is None else choices_of(role)
        if roles and "role" in query.schema.names and not set(roles) <= set(ROLES):
            filters, roles = filters | {"role": role}, None  # a manifest has a column of that name
        on_pages, on_regions = [], []
        for name, value in filters.items():
            if name in _BOUNDS:
                on_regions += [] if value is None else [on_measure(name, value)]
            elif name not in query.schema.names:
                raise unknown("filter", name, ["kind", "role", *_BOUNDS, *query.schema.names])
            elif name == "date":
                on_pages.append(on_date(self._catalog, value))
            else:
                on_pages.append(on_column(query.schema.field(name), value))
        if kind is not None:
            on_regions.append(of_kinds(_known("kind", choices_of(kind), KINDS + STORY_KINDS)))
        if roles is not None:
            on_regions.append(OneOf(("role",), pa.array(_known("role", roles, ROLES), pa.string())))
        return Selection(self._catalog, self._sources, query.narrowed(on_pages, on_regions))

    def search(self, query: str, *, kind: str | None = None, limit: int | None = 20) -> "Hits":
        """The stories that match, best first: words, "a phrase", a prefix*. Needs `read` to have run.

        `kind` is "story" or "advert". `limit=None` gives them all.
        """
        from broadsheet.results.hits import find

        return find(self, query, kind, limit)

    @property
    def pages(self) -> "pd.DataFrame":
        """A row for each page, by `page_id`. Read anew each time, so it follows a run."""
        return self._frame("pages", ["page_id"])

    @property
    def regions(self) -> "pd.DataFrame":
        """A row for each region, by page and reading order. After `query`, with its page's metadata."""
        return self._frame("regions", ["page_id", "order"])

    @property
    def stories(self) -> "pd.DataFrame":
        """A row for each story or advert that has a matching region, by page and reading order.

        It has its page's metadata, and `headline` and `text`, which are null until `read` has run.
        """
        return self._frame("stories", ["page_id", "order"])

    def count(self, table: Table = "regions") -> int:
        read, _ = self._reader(table)
        return sum(self._catalog.each_part(lambda part: read(part, ["page_id"]).num_rows))

    def to_dask(self, table: Table = "regions") -> "dd.DataFrame":
        """The same rows as a Dask DataFrame, for a catalog that is larger than memory."""
        from broadsheet.execution.frames import dask_frame

        if self._fixed:
            self._fixed.settle_dates()
        return dask_frame(self._catalog.parts(), *self._reader(table))

    def __iter__(self) -> Iterator[Page]:
        query = self._query

        def read(part: Part) -> tuple[Part, pa.Table]:
            return part, query.pages(part).sort_by([("source", "ascending"), ("source_page", "ascending")])

        for part, pages in self._catalog.each_part(read):
            if pages.num_rows:
                yield from self._pages_of(part, pages, query)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._catalog.store}>"

    def _repr_html_(self) -> str:
        """A contact sheet of the first regions."""
        figures: list[str] = []
        for page in self:
            if regions := page.regions[: _SHEET_REGIONS - len(figures)]:
                try:
                    with page._scan() as scan:
                        for region in regions:
                            caption = f"{page.page_id}, {region.role or region.kind} {region.region_id}"
                            figures.append(display.figure(page._thumbnail(scan, region, _THUMBNAIL), caption))
                except BroadsheetError as error:
                    return display.note(f"{self.count():,} regions. {error}")
            if len(figures) >= _SHEET_REGIONS:
                break
        total = self.count()
        heading = f"{total:,} regions" + (f"; the first {len(figures)}:" if total > len(figures) else "")
        return display.note(heading) + display.side_by_side(figures)

    def _pages_of(self, part: Part, pages: pa.Table, query: Query) -> Iterator[Page]:
        """A page is given all its regions, since a story is whole even if only its picture matches."""
        whole = Query(query.schema)
        tables = [whole.regions_of(part, pages), whole.stories_of(part, pages)]
        if query.on_regions:
            tables.append(query.regions_of(part, pages, ["page_id", "region_id"]))
        for start in range(0, len(pages), _PAGES_AT_ONCE):
            some = pages.slice(start, _PAGES_AT_ONCE)
            regions, stories, *matching = (_by_page(table, some) for table in tables)
            for info in some.to_pylist():
                page_id = info["page_id"]
                wanted = {row["region_id"] for row in matching[0][page_id]} if matching else None
                yield Page(
                    info, regions[page_id], self._catalog.store, self._sources, stories[page_id], wanted
                )

    def _reader(self, table: Table) -> tuple[Any, pa.Schema]:
        query = self._query
        readers = {
            "pages": (query.pages, query.schema),
            "regions": (query.regions, query.region_schema),
            "stories": (query.stories, query.story_schema),
        }
        if table not in readers:
            raise unknown("table", table, readers)
        return readers[table]

    def _frame(self, table: Table, order: list[str]) -> "pd.DataFrame":
        read, schema = self._reader(table)
        rows = pa.concat_tables([schema.empty_table(), *self._catalog.each_part(read)])
        return rows.sort_by([(name, "ascending") for name in order]).to_pandas()


def _known(what: str, names: list[Any], choices: tuple[str, ...]) -> list[str]:
    for name in names:
        if name not in choices:
            raise unknown(what, str(name), choices)
    return names


def _by_page(table: pa.Table, pages: pa.Table) -> defaultdict[str, list[dict[str, Any]]]:
    rows = defaultdict(list)
    for row in table.filter(pc.is_in(table["page_id"], pages["page_id"].combine_chunks())).to_pylist():
        rows[row["page_id"]].append(row)
    return rows
