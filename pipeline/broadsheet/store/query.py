"""Filters on the catalog, as Arrow expressions for Parquet's reader. No value is parsed as code."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import reduce
from numbers import Real
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.errors import UsageError
from broadsheet.store.parts import Part, conform
from broadsheet.store.records import PAGES, REGIONS

_LEADING_NUMBER = r"^\s*(?P<number>-?\d+(?:\.\d+)?)"
_ANY_ENDING = "\U0010ffff"  # sorts after whatever may follow a prefix
REGION_MEASURES = {
    "area": pc.field("area"),
    "share": pc.field("share"),
    "confidence": pc.field("confidence"),
    "width": pc.field("x1") - pc.field("x0"),
    "height": pc.field("y1") - pc.field("y0"),
}


@dataclass(frozen=True)
class Query:
    """Which pages and regions of a part are wanted. A region filter also drops the pages with no match."""

    schema: pa.Schema  # of the pages
    on_pages: pc.Expression | None = None
    on_regions: pc.Expression | None = None
    joined: list[str] = field(default_factory=list)  # page columns to add to each region

    @property
    def region_schema(self) -> pa.Schema:
        return pa.schema([*REGIONS, *map(self.schema.field, self.joined)])

    def pages(self, part: Part, columns: list[str] | None = None) -> pa.Table:
        schema = pa.schema(map(self.schema.field, columns or self.schema.names))
        pages = part.read("pages", columns and list({"page_id", *columns}), self.on_pages, self.schema)
        if self.on_regions is not None:
            matched = self.regions_of(part, pages, ["page_id"])["page_id"].unique()
            pages = pages.filter(pc.is_in(pages["page_id"], matched))
        if part.shard and "zarr_path" in schema.names:
            paths = pc.binary_join_element_wise(part.shard, pages["zarr_path"], "/")
            pages = pages.set_column(pages.schema.get_field_index("zarr_path"), "zarr_path", paths)
        return conform(pages, schema)

    def regions(self, part: Part, columns: list[str] | None = None) -> pa.Table:
        columns = columns or self.region_schema.names
        joined = [name for name in self.joined if name in columns]
        pages = part.read("pages", ["page_id", *joined], self.on_pages, self.schema)
        regions = self.regions_of(
            part, pages, [name for name in REGIONS.names if name in (*columns, "page_id")]
        )
        if joined:
            rows = pages.take(pc.index_in(regions["page_id"], pages["page_id"].combine_chunks()))
            for name in set(joined) & set(rows.schema.names):
                regions = regions.append_column(name, rows[name])
        return conform(regions, pa.schema(map(self.region_schema.field, columns)))

    def regions_of(self, part: Part, pages: pa.Table, columns: list[str] | None = None) -> pa.Table:
        """The wanted regions of these pages. During a run others are there already, ahead of their pages."""
        if not pages.num_rows:
            return REGIONS.empty_table().select(columns or REGIONS.names)
        return part.read(
            "regions", columns, both(self.on_regions, pc.field("page_id").isin(pages["page_id"]))
        )


def both(*conditions: pc.Expression | None) -> pc.Expression | None:
    given = [condition for condition in conditions if condition is not None]
    return reduce(operator.and_, given) if given else None


def metadata_columns(schema: pa.Schema) -> list[str]:
    return [name for name in schema.names if name not in PAGES.names]


def page_condition(schema: pa.Schema, wanted: Mapping[str, Any]) -> pc.Expression | None:
    """Each column equals a value, is in a list, or lies in a (low, high) tuple with None for no end."""
    return both(*(_condition(schema.field(name), value) for name, value in wanted.items()))


def _condition(column: pa.Field, value: Any) -> pc.Expression | None:
    values = pc.field(column.name)
    if value is None:
        return values.is_null()
    if not isinstance(value, tuple):
        choices = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)
        typed = [_typed(column, choice) for choice in choices]
        return values.isin(pa.array(typed, column.type if column.type == pa.string() else pa.float64()))
    if len(value) != 2:
        raise UsageError(
            f"A tuple is a range, (low, high). To match several values of '{column.name}', give a list."
        )
    low, high = value
    if column.type == pa.string() and all(end is None or isinstance(end, Real) for end in value):
        # As text, "10" would come before "9". A date's leading number is its year.
        values = pc.struct_field(pc.extract_regex(values, pattern=_LEADING_NUMBER), indices=[0]).cast(
            pa.float64()
        )
        low, high = (None if end is None else float(end) for end in value)
    else:
        low, high = (None if end is None else _typed(column, end) for end in value)
        high = high + _ANY_ENDING if isinstance(high, str) else high
    return both(None if low is None else values >= low, None if high is None else values <= high)


def _typed(column: pa.Field, value: Any) -> str | float:
    if column.type == pa.string():
        return (
            (value.date() if isinstance(value, datetime) else value).isoformat()
            if isinstance(value, date)
            else str(value)
        )
    try:
        return float(value)
    except (TypeError, ValueError):
        raise UsageError(f"The column '{column.name}' holds numbers, and '{value}' is not one.") from None
