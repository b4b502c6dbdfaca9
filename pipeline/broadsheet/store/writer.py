"""Adding pages to the catalog. Only the driver does, and only after their own objects are written."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.files.rewriting import keeps_every_copy
from broadsheet.store.amendment import Amendment, amend
from broadsheet.store.eviction import Eviction, Replaces, Row
from broadsheet.store.parts import Part, conform, conform_parts, list_parts, merge_schemas
from broadsheet.store.records import DETAILS, PAGES, TABLES, Record
from broadsheet.store.repair import make_current

PART_PAGES = 1000
PART_REGIONS = 200_000
FLUSH_SECONDS = (2, 30)  # least and most between writes, and so the work that a kill can cost
MOST_COPIES = 20  # of a part, in a bucket that keeps them all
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
        self._replaced: dict[str, list[tuple[Row, Replaces]]] = defaultdict(list)
        self._eviction: Eviction | None = None
        self._due = time.monotonic() + FLUSH_SECONDS[0]
        self._start_part()

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due or len(self._pages) + len(self._waiting) >= PART_PAGES

    @property
    def unsaved(self) -> int:
        return len(self._waiting)

    def add(self, record: Record, replaces: Replaces) -> None:
        self._waiting.append(record)
        for name in replaces.parts:
            self._replaced[name].append((record.page, replaces))

    def flush(self) -> None:
        """If this is cut short, calling it again goes on from there."""
        started = time.monotonic()
        if self._waiting:
            self._still_locked()
            self._evict()
        while self._waiting:
            self._grow_part()
        now = time.monotonic()
        least = FLUSH_SECONDS[keeps_every_copy(self._store)]
        self._due = now + min(max(least, (now - started) / _BUSY_SHARE), FLUSH_SECONDS[1])

    def amend(self, by_part: Iterable[list[Amendment]]) -> None:
        """The last thing that a writer does."""
        amend(self._store, self._schema, by_part, self._still_locked)

    def _evict(self) -> None:
        for name in list(self._replaced):
            self._eviction = self._eviction or Eviction.plan(Part(self._store, name), self._replaced[name])
            self._eviction.apply()
            del self._replaced[name]
            self._eviction = None

    def _grow_part(self) -> None:
        records = self._waiting[: PART_PAGES - len(self._pages)]
        rows = self._table_of(records)
        pages = pa.concat_tables([conform(self._pages, self._schema), rows]).combine_chunks()
        details = {}
        for table, earlier in self._details.items():
            new = pa.Table.from_batches(
                [b for record in records for b in record.batches(table)], TABLES[table]
            )
            details[table] = pa.concat_tables([earlier, new]).combine_chunks()
            self._part.write(table, details[table])
        self._part.write("pages", pages)  # last: this is what makes a page done
        self._pages, self._details, self._waiting = pages, details, self._waiting[len(records) :]
        self._copies += keeps_every_copy(self._store)
        if len(pages) >= PART_PAGES or len(details["regions"]) >= PART_REGIONS or self._copies >= MOST_COPIES:
            self._start_part()

    def _start_part(self) -> None:
        self._number += 1
        self._part, self._copies = Part(self._store, f"part-{self._number:06d}"), 0
        self._pages = self._schema.empty_table()
        self._details = {table: TABLES[table].empty_table() for table in DETAILS}

    def _table_of(self, records: list[Record]) -> pa.Table:
        """The records' page rows. New columns go into every part, since readers expect one schema."""
        names = dict.fromkeys(name for record in records for name in record.page)
        rows = pa.table(
            {name: _column(name, [record.page.get(name) for record in records]) for name in names}
        )
        schema = merge_schemas([self._schema, rows.schema])
        if schema != self._schema:
            conform_parts(self._store, schema)
            self._schema = schema
        return conform(rows, schema)


def _column(name: str, values: list[object]) -> pa.Array:
    return pa.array(values, PAGES.field(name).type if name in PAGES.names else None)
