"""Adding pages to the catalog. Only the driver does, and only after their arrays are written."""

import time
from collections import defaultdict
from collections.abc import Callable

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.store.eviction import Replaces, Row, evict
from broadsheet.store.parts import Part, conform, list_parts, merge_schemas, repair
from broadsheet.store.records import PAGES, REGIONS, Record

PART_PAGES = 1000
PART_REGIONS = 200_000
FLUSH_SECONDS = (2, 30)  # least and most between writes, and so the work that a kill can cost
_BUSY_SHARE = 0.02  # of the time, at most, goes to rewriting a part that is not yet full


class CatalogWriter:
    """Grows one part at a time, replacing its files whole, so that slow runs too leave few parts."""

    _pages: pa.Table  # of the open part
    _regions: pa.Table

    def __init__(self, store: Location, still_locked: Callable[[], None] = lambda: None) -> None:
        self._store, self._still_locked = store, still_locked
        self._schema = repair(store)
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
        batches = [record.region_batch() for record in self._waiting if not record.failed]
        pages = pa.concat_tables([conform(self._pages, self._schema), rows]).combine_chunks()
        regions = pa.concat_tables([self._regions, pa.Table.from_batches(batches, REGIONS)]).combine_chunks()
        self._part.write("regions", regions)
        self._part.write("pages", pages)  # last: this is what makes a page done
        self._pages, self._regions, self._waiting = pages, regions, []
        if len(pages) >= PART_PAGES or len(regions) >= PART_REGIONS:
            self._start_part()
        now = time.monotonic()
        self._due = now + min(max(FLUSH_SECONDS[0], (now - started) / _BUSY_SHARE), FLUSH_SECONDS[1])

    def _start_part(self) -> None:
        self._number += 1
        self._part = Part(self._store, f"part-{self._number:06d}")
        self._pages, self._regions = self._schema.empty_table(), REGIONS.empty_table()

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
