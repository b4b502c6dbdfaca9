"""Adding pages to the catalog. Only the driver does, and only after their arrays are written."""

import time
from collections import defaultdict
from collections.abc import Callable

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.store.eviction import Replaces, Row, evict
from broadsheet.store.parts import Part, conform, list_parts, merge_schemas
from broadsheet.store.records import DETAILS, PAGES, TABLES, Record
from broadsheet.store.repair import make_current

PART_PAGES = 1000
PART_REGIONS = 200_000
FLUSH_SECONDS = (2, 30)  # least and most between writes, and so the work that a kill can cost
_BUSY_SHARE = 0.02  # of the time, at most, goes to rewriting a part that is not yet full


class CatalogWriter:
    """Grows one part at a time, replacing its files whole, so that slow runs too leave few parts."""

    _pages: pa.Table  # of the open part
    _details: dict[str, pa.Table]

    def __init__(self, store: Location, still_locked: Callable[[], None] = lambda: None) -> None:
        self._store, self._still_locked = store, still_locked
        self._schema = make_current(store)
        self._number = max(
            (int(part.name[5:]) for part in list_parts(store) if part.name[5:].isdigit()), default=0
        )
        self._waiting: list[Record] = []
        self._replaced: dict[str, list[Row]] = defaultdict(list)
        self._aliases: set[str] = set()
        self._due = time.monotonic() + FLUSH_SECONDS[0]
        self._start_part()

    def add(self, record: Record, replaces: Replaces) -> None:
        self._waiting.append(record)
        self._aliases.update(replaces.aliases)
        for name in replaces.parts:
            self._replaced[name].append(record.page)
        if len(self._pages) + len(self._waiting) >= PART_PAGES:
            self.flush()

    def flush_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        started = time.monotonic()
        self._still_locked()
        for name, new in self._replaced.items():
            evict(Part(self._store, name), new, self._aliases)
        self._replaced.clear()
        self._aliases.clear()

        rows = self._table_of(self._waiting)
        pages = pa.concat_tables([conform(self._pages, self._schema), rows]).combine_chunks()
        details = {}
        for table, earlier in self._details.items():
            batches = [batch for record in self._waiting for batch in record.batches(table)]
            details[table] = pa.concat_tables(
                [earlier, pa.Table.from_batches(batches, TABLES[table])]
            ).combine_chunks()
            self._part.write(table, details[table])
        self._part.write("pages", pages)  # last: this is what makes a page done
        self._pages, self._details, self._waiting = pages, details, []
        if len(pages) >= PART_PAGES or len(details["regions"]) >= PART_REGIONS:
            self._start_part()
        now = time.monotonic()
        self._due = now + min(max(FLUSH_SECONDS[0], (now - started) / _BUSY_SHARE), FLUSH_SECONDS[1])

    def _start_part(self) -> None:
        self._number += 1
        self._part = Part(self._store, f"part-{self._number:06d}")
        self._pages = self._schema.empty_table()
        self._details = {table: TABLES[table].empty_table() for table in DETAILS}

    def _table_of(self, records: list[Record]) -> pa.Table:
        """The records' page rows. New columns go into every part, since readers expect one schema."""
        names = dict.fromkeys(name for record in records for name in record.page)
        columns = {name: [record.page.get(name) for record in records] for name in names}
        rows = pa.table(
            {
                name: pa.array(values, PAGES.field(name).type if name in PAGES.names else None)
                for name, values in columns.items()
            }
        )
        schema = merge_schemas([self._schema, rows.schema])
        if schema != self._schema:
            self._schema = schema
            for part in list_parts(self._store):
                part.write("pages", conform(part.read("pages"), schema))
        return conform(rows, schema)
