"""What a store already holds, indexed by file on disk so that memory does not grow with the store."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from broadsheet.archive.source import Source
from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.store.parts import Part, list_parts, requests_at_once
from broadsheet.store.records import FAILED, INPUT_PREFIX, PAGES, source_name

_COLUMNS = [
    "source_page",
    "source_pages",
    "source_stamp",
    "source",
    "source_bytes",
    "file_stamp",
    "model_hash",
]
_NDNP_NUMBERS = ("edition", "sequence")  # text in a catalog where a manifest's rows have joined them


class Entry(NamedTuple):
    part: str
    failed: bool
    page: int  # from 1
    page_count: int | None
    stamp: str
    source: str
    size: int | None
    file_stamp: str | None  # None in a row from format 1
    model_hash: str | None
    has_lines: bool  # false in a row from format 1
    metadata: str | None  # JSON, where there is no `file_stamp`

    def is_of(self, source: Source) -> bool:
        """Whether the row was made from the file as it is now, whatever has become of its metadata."""
        if self.stamp == source.stamp:
            return True
        if self.file_stamp:
            return self.file_stamp == source.file_stamp
        metadata = json.loads(self.metadata or "{}")
        numbers = {name: int(metadata[name]) for name in _NDNP_NUMBERS if str(metadata.get(name)).isdecimal()}
        return any(self.stamp == source.stamp_with(then) for then in (metadata, metadata | numbers))


class Ledger:
    def __init__(self, store: Location) -> None:
        self._db = sqlite3.connect("", check_same_thread=False)  # a temporary file that no kill leaves behind
        self._db.execute(f"create table pages (name, {', '.join(Entry._fields)})")
        for rows in in_order(lambda part: list(_rows(part)), list_parts(store), requests_at_once(store)):
            self._db.executemany(f"insert into pages values (?{', ?' * len(Entry._fields)})", rows)
        self._db.execute("create index by_name on pages (name)")
        self._unread = {name for (name,) in self._db.execute("select name from pages where size is null")}

    def failed_folders_above(self, name: str) -> list[str]:
        """A folder that could not be listed has a `failed` row, which its first page outdates."""
        return (
            [str(folder) for folder in PurePosixPath(name).parents if str(folder) in self._unread]
            if self._unread
            else []
        )

    def entries(self, name: str) -> list[Entry]:
        """The rows of the pages that came from the file `name`."""
        return [Entry(*row[1:]) for row in self._db.execute("select * from pages where name = ?", (name,))]

    def close(self) -> None:
        self._db.close()


def _rows(part: Part) -> Iterator[tuple[Any, ...]]:
    pages = part.read("pages")
    names = [
        name for name in pages.schema.names if name not in PAGES.names and pages["file_stamp"].null_count
    ]
    metadata = {_as_given(name): pages[name].to_pylist() for name in names}
    columns = pages.select(["page_id", "status", "lines", *_COLUMNS]).to_pydict()
    for row, (page_id, status, lines, *cells) in enumerate(zip(*columns.values())):
        given = None
        if columns["file_stamp"][row] is None:
            given = json.dumps({name: values[row] for name, values in metadata.items()})
        name = source_name(page_id, columns["source_pages"][row])
        yield name, part.name, status == FAILED, *cells, lines is not None, given


def _as_given(column: str) -> str:
    plain = column.removeprefix(INPUT_PREFIX)
    return plain if plain in PAGES.names else column
