"""The pages, regions and stories of a catalog part that meet some conditions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.layout import KINDS, STORY_KINDS
from broadsheet.store.conditions import STORY_KIND, Condition, OneOf, columns_of
from broadsheet.store.date_query import Dated
from broadsheet.store.parts import Part, conform
from broadsheet.store.records import INPUT_PREFIX, PAGES, REGIONS, STORIES
from broadsheet.store.scan import scan_regions
from broadsheet.store.words import story_texts

# As pandas reads the catalog, since rules have none. Left as it is, its type would depend on the rows found.
_STORY_ID = pa.field("story_id", pa.float64())
_TEXT = pa.schema([("headline", pa.string()), ("text", pa.string())])


@dataclass(frozen=True)
class Query:
    """Conditions on regions also drop the pages, and the stories, that have no such region."""

    schema: pa.Schema  # of the pages
    on_pages: tuple[Condition, ...] | None = None
    on_regions: tuple[Condition, ...] | None = None
    joined: bool = False  # whether each region carries its page's metadata

    def narrowed(self, on_pages: Iterable[Condition | None], on_regions: Iterable[Condition]) -> "Query":
        # Dates go last: an ambiguous one is no obstacle on a page that is not wanted anyway.
        pages = sorted(filter(None, [*(self.on_pages or ()), *on_pages]), key=lambda c: isinstance(c, Dated))
        regions = (*(self.on_regions or ()), *on_regions)
        return replace(self, on_pages=tuple(pages) or None, on_regions=regions or None, joined=True)

    def settle_dates(self) -> None:
        """Read the store's dates now, before the query is copied to tasks that would each read them all."""
        for condition in self.on_pages or ():
            if isinstance(condition, Dated):
                condition.stored.whole()

    @cached_property
    def region_schema(self) -> pa.Schema:
        own = REGIONS.set(REGIONS.get_field_index(_STORY_ID.name), _STORY_ID)
        return self._with_metadata(own) if self.joined else own

    @cached_property
    def story_schema(self) -> pa.Schema:
        return self._with_metadata(pa.schema([*STORIES, *_TEXT]))

    def pages(self, part: Part, columns: list[str] | None = None) -> pa.Table:
        columns = columns or self.schema.names
        pages = self._pages_by_own_columns(part, columns)
        if self.on_regions is not None:
            matched = self.regions_of(part, pages, ["page_id"])["page_id"].unique()
            pages = pages.filter(pc.is_in(pages["page_id"], matched))
        if part.shard and "zarr_path" in columns:
            paths = pc.binary_join_element_wise(part.shard, pages["zarr_path"], "/")
            pages = pages.set_column(pages.schema.get_field_index("zarr_path"), "zarr_path", paths)
        return pages.select(columns)

    def regions(self, part: Part, columns: list[str] | None = None) -> pa.Table:
        columns = columns or self.region_schema.names
        metadata = self._metadata(REGIONS, columns)
        pages = self._pages_by_own_columns(part, metadata.values())
        own = [name for name in REGIONS.names if name in (*columns, "page_id")]
        regions = _joined(self.regions_of(part, pages, own), pages, metadata).select(columns)
        if "story_id" not in columns:
            return regions
        return regions.set_column(
            columns.index("story_id"), _STORY_ID, regions["story_id"].cast(_STORY_ID.type)
        )

    def stories(self, part: Part, columns: list[str] | None = None) -> pa.Table:
        columns = columns or self.story_schema.names
        metadata = self._metadata(pa.schema([*STORIES, *_TEXT]), columns)
        pages = self._pages_by_own_columns(part, [*metadata.values(), "text_source"])
        stories = self.stories_of(part, pages)
        if set(columns) & set(_TEXT.names):
            stories = with_text(part, stories, pages)
        return _joined(stories, pages, metadata).select(columns)

    def regions_of(self, part: Part, pages: pa.Table, columns: list[str] | None = None) -> pa.Table:
        """The wanted regions of these pages. During a run others are there already, ahead of their pages."""
        columns = columns or REGIONS.names
        if not pages.num_rows:
            return REGIONS.empty_table().select(columns)
        conditions = [OneOf(("page_id",), pages["page_id"].combine_chunks()), *(self.on_regions or ())]
        tested = columns_of(conditions)
        stories = part.read("stories", ["page_id", "story_id", "kind"]) if STORY_KIND in tested else None

        def keeps(rows: pa.Table) -> pa.ChunkedArray:
            if stories is not None:
                rows = rows.append_column(STORY_KIND, stories["kind"].take(_places(rows, stories)))
            return reduce(pc.and_, (condition.holds(rows) for condition in conditions))

        stored = dict.fromkeys("story_id" if name == STORY_KIND else name for name in tested)
        return scan_regions(part, columns, self._kinds, list(stored), keeps)

    def stories_of(self, part: Part, pages: pa.Table) -> pa.Table:
        """The stories of these pages that have a wanted region."""
        if not pages.num_rows:
            return STORIES.empty_table()
        stories = conform(part.read("stories"), STORIES)
        stories = stories.filter(pc.is_in(stories["page_id"], pages["page_id"].combine_chunks()))
        if self.on_regions is None or not stories.num_rows:
            return stories
        if columns_of(self.on_regions) == [STORY_KIND]:  # no region need be read
            kinds = pa.table({STORY_KIND: stories["kind"]})
            return stories.filter(reduce(pc.and_, (condition.holds(kinds) for condition in self.on_regions)))
        regions = self.regions_of(part, pages, ["page_id", "story_id"])
        return stories.filter(pc.is_valid(_places(stories, regions)))

    @cached_property
    def _kinds(self) -> set[str]:
        """The kinds that a wanted region may have."""
        kinds = set(KINDS)
        for condition in self.on_regions or ():
            if isinstance(condition, OneOf) and condition.columns == ("kind",):
                kinds &= set(condition.values.to_pylist())
        return kinds

    def _pages_by_own_columns(self, part: Part, columns: Iterable[str]) -> pa.Table:
        """Every part is given all the store's columns, so that unlike shards read as one."""
        names = list(dict.fromkeys(["page_id", *columns, *columns_of(self.on_pages or ())]))
        pages = conform(part.read("pages", names), pa.schema(map(self.schema.field, names)))
        for condition in self.on_pages or ():
            pages = pages.filter(condition.holds(pages))
        return pages

    def _metadata(self, beside: pa.Schema, wanted: list[str] | None = None) -> dict[str, str]:
        """The pages' metadata columns, by the names that they take beside another table's own."""
        taken = set(beside.names)
        names = {INPUT_PREFIX * (name in taken) + name: name for name in metadata_columns(self.schema)}
        return {name: column for name, column in names.items() if wanted is None or name in wanted}

    def _with_metadata(self, own: pa.Schema) -> pa.Schema:
        added = (self.schema.field(column).with_name(name) for name, column in self._metadata(own).items())
        return pa.schema([*own, *added])


def metadata_columns(schema: pa.Schema) -> list[str]:
    own = set(PAGES.names)
    return [name for name in schema.names if name not in own]


def of_kinds(kinds: list[str]) -> Condition:
    """Regions of these kinds, and those in stories of these kinds."""
    columns = (("kind", KINDS), (STORY_KIND, STORY_KINDS))
    named = tuple(column for column, names in columns if set(kinds) & set(names))
    return OneOf(named or ("kind",), pa.array(kinds, pa.string()))


def with_text(part: Part, stories: pa.Table, pages: pa.Table) -> pa.Table:
    """`stories` with `headline` and `text`. Only a page whose row has a `text_source` counts as read."""
    read = pages.filter(
        pc.and_(pc.is_valid(pages["text_source"]), pc.is_in(pages["page_id"], stories["page_id"].unique()))
    )
    texts = story_texts(part, read["page_id"]) if read.num_rows else None
    places = None if texts is None else _places(stories, texts)
    for column in _TEXT:
        cells = pa.nulls(len(stories), column.type) if texts is None else texts[column.name].take(places)
        stories = stories.append_column(column, cells)
    return stories


def _places(rows: pa.Table, among: pa.Table) -> pa.ChunkedArray:
    """For each row, the first row of `among` that has its `page_id` and `story_id`; else null."""
    page_ids = among["page_id"].unique()

    def keys(table: pa.Table) -> pa.ChunkedArray:
        pages = pc.index_in(table["page_id"].cast(pa.string()), page_ids).cast(pa.int64())
        return pc.add(pc.shift_left(pages, 32), table["story_id"])

    return pc.index_in(keys(rows), keys(among).combine_chunks(), skip_nulls=True)


def _joined(rows: pa.Table, pages: pa.Table, metadata: dict[str, str]) -> pa.Table:
    if metadata:
        places = pc.index_in(rows["page_id"], pages["page_id"].combine_chunks())
        for name, column in metadata.items():
            rows = rows.append_column(name, pages[column].take(places))
    return rows
