"""Making a catalog whole before a run adds to it: after a kill, and after format 1."""

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.files.location import TEMPORARY, Location
from broadsheet.process.parallel import in_order
from broadsheet.store.lastrun import note_kill
from broadsheet.store.migration import is_format_1
from broadsheet.store.parts import Part, conform_parts, list_parts, merge_schemas, requests_at_once
from broadsheet.store.records import DETAILS, DONE, PAGES, TABLES
from broadsheet.store.root import FORMAT_VERSION, find_root, write_root


def make_current(store: Location) -> pa.Schema:
    """Repair and migrate a store whose lock is held. Returns the pages' columns."""
    root = find_root(store) or {}
    if migrating := root.get("format_version") == 1:
        write_root(store, root)  # its new settings keep a run of 0.2.0 off a store that is half migrated
    schema = _repair(store, root.get("model_hash"))
    if migrating:  # last, so that a store that says it has this format has it in every part
        write_root(store, root | {"format_version": FORMAT_VERSION})
    note_kill(store)
    return schema


def _repair(store: Location, model_hash: str | None) -> pa.Schema:
    """Undo what a killed run left half written, give all parts the same columns, and return the pages'.

    Regions and stories are written before their pages, and pages are removed before them, so the only
    possible fault is rows that have no page. Every step here may itself be killed and done again.
    """
    for folder in (store, store / "catalog", *(store / "catalog" / table for table in TABLES)):
        for name in folder.names():
            if name.endswith(TEMPORARY):
                (folder / name).delete()
    names = sorted({part.name for table in TABLES for part in list_parts(store, table)})
    schemas: list[pa.Schema] = []  # the different ones
    for found in in_order(lambda name: _mend(Part(store, name), model_hash), names, requests_at_once(store)):
        if found and found not in schemas:
            schemas.append(found)
    schema = merge_schemas([PAGES, *schemas])
    if any(found != schema for found in schemas):
        conform_parts(store, schema)
    return schema


def _mend(part: Part, model_hash: str | None) -> pa.Schema | None:
    """Returns the columns of the part's pages, or None if it is left with none."""
    pages = part.read("pages")
    footers = {table: part.footer(table) for table in TABLES}
    surplus = [
        (footer.num_rows if (footer := footers[table]) else 0) - (pc.sum(pages[table]).as_py() or 0)
        for table in DETAILS
    ]
    if not len(pages) or min(surplus) < 0:  # no run does the latter: a file was lost, so its pages are redone
        part.keep(pages.slice(0, 0))
        return None
    old = {
        table
        for table, footer in footers.items()
        if footer is None or is_format_1(table, footer.schema.to_arrow_schema())
    }
    if "pages" in old:  # format 1 had one model for the whole store
        hashes = pc.if_else(pc.equal(pages["status"], DONE), pa.scalar(model_hash, pa.string()), None)
        pages = pages.set_column(pages.schema.get_field_index("model_hash"), "model_hash", hashes)
    if old or max(surplus) > 0:
        part.keep(pages)
    return pages.schema
