"""Reading the catalog, one part at a time. Safe while a run is writing."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.errors import UsageError
from broadsheet.storage import Location
from broadsheet.store.parts import Part, conform, list_parts, merge_schemas
from broadsheet.store.records import PAGES, REGIONS
from broadsheet.store.root import find_root


class Catalog:
    def __init__(self, store: Location) -> None:
        attributes = find_root(store)
        if attributes is None:
            raise UsageError(f"{store} is not a Broadsheet store. Give the OUT of a run.")
        self.store = store
        self.attributes: dict[str, Any] = attributes

    def parts(self) -> list[Part]:
        return list_parts(self.store)

    def page_tables(self, columns: list[str] | None = None) -> Iterator[pa.Table]:
        return (part.read("pages", columns) for part in self.parts())

    def pages(self) -> pa.Table:
        tables = list(self.page_tables())
        schema = merge_schemas([PAGES, *(table.schema for table in tables)])
        return pa.concat_tables([schema.empty_table(), *(conform(table, schema) for table in tables)])

    def regions(self) -> pa.Table:
        tables = (regions_of(part, part.read("pages", ["page_id"])) for part in self.parts())
        return pa.concat_tables([REGIONS.empty_table(), *tables])


def regions_of(
    part: Part, pages: pa.Table, columns: list[str] | None = None, where: pc.Expression | None = None
) -> pa.Table:
    """The regions of these pages of the part. Others may be there already, ahead of their pages' rows."""
    if not pages.num_rows:
        return REGIONS.empty_table().select(columns or REGIONS.names)
    listed = pc.field("page_id").isin(pages["page_id"])
    return part.read("regions", columns, listed if where is None else where & listed)
