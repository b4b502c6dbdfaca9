"""Changes to rows that need no worker: new metadata, and failures that no longer apply."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.files.outage import patiently
from broadsheet.store.parts import Part, conform, conform_parts, list_parts, merge_schemas
from broadsheet.store.records import FAILED, PAGES, source_name


class Amendment(NamedTuple):
    part: str
    name: str  # of the file whose rows change
    stamps: tuple[str, ...] = ()  # of those rows
    columns: dict[str, Any] | None = None  # their new stamps and all their metadata; None drops failed rows


def amend(
    store: Location, schema: pa.Schema, by_part: Iterable[list[Amendment]], still_locked: Callable[[], None]
) -> None:
    """Rewrite each part once. Rows stay in their part, with their regions and their text."""
    named: set[str] = set()
    for amendments in by_part:
        part = Part(store, amendments[0].part)
        given = [amendment.columns for amendment in amendments if amendment.columns]
        names = dict.fromkeys(name for columns in given for name in columns)
        named.update(names)
        types = [(name, pa.array([columns.get(name) for columns in given]).type) for name in names]
        wider = merge_schemas([schema, pa.schema(types)])
        _held(still_locked, _amend_part, part, amendments, wider)
        if wider != schema:
            schema = wider
            _held(still_locked, conform_parts, store, schema)
    if unnamed := named and [name for name in schema.names if name not in (*PAGES.names, *named)]:
        _held(still_locked, _drop_if_empty, store, schema, unnamed)


def _held(still_locked: Callable[[], None], change: Callable[..., None], *arguments: Any) -> None:
    def attempt() -> None:
        still_locked()
        change(*arguments)

    patiently(attempt)


def _amend_part(part: Part, amendments: list[Amendment], schema: pa.Schema) -> None:
    by_name = {amendment.name: amendment for amendment in amendments}
    pages = conform(part.read("pages"), schema)
    changing = ["source_stamp", "file_stamp", *schema.names[len(PAGES) :]]
    cells, kept = pages.select(changing).to_pydict(), []
    for index, row in enumerate(
        pages.select(["page_id", "source_pages", "source_stamp", "status"]).to_pylist()
    ):
        amendment = by_name.get(source_name(row["page_id"], row["source_pages"]))
        kept.append(not (amendment and amendment.columns is None and row["status"] == FAILED))
        if amendment and amendment.columns and row["source_stamp"] in amendment.stamps:
            for name in changing:
                value = amendment.columns.get(name)
                as_text = value is not None and schema.field(name).type == pa.string()
                cells[name][index] = str(value) if as_text else value
    for name in changing:
        column = schema.field(name)
        pages = pages.set_column(schema.get_field_index(name), column, pa.array(cells[name], column.type))
    if not all(kept):
        part.keep(pages.filter(kept))
    elif kept:  # or evictions have emptied the part
        part.write("pages", pages)


def _drop_if_empty(store: Location, schema: pa.Schema, names: list[str]) -> None:
    """A column that the manifest has renamed or lost goes, once no page has a value in it."""
    for part in list_parts(store):
        pages = conform(part.read("pages"), schema)
        if not (names := [name for name in names if pages[name].null_count == len(pages)]):
            return
    conform_parts(store, pa.schema([column for column in schema if column.name not in names]))
