"""What a store already holds, indexed by file on disk so that memory does not grow with the store."""

import sqlite3
from pathlib import PurePosixPath
from typing import NamedTuple

from broadsheet.files.location import Location
from broadsheet.store.parts import list_parts
from broadsheet.store.records import FAILED, source_name

_COLUMNS = ["page_id", "source_page", "source_pages", "source_stamp", "status", "source", "source_bytes"]


class Entry(NamedTuple):
    part: str
    page: int  # from 1
    page_count: int | None
    stamp: str
    failed: bool
    source: str
    size: int | None


class Ledger:
    def __init__(self, store: Location) -> None:
        self._db = sqlite3.connect("", check_same_thread=False)  # a temporary file that no kill leaves behind
        self._db.execute("create table pages (name, part, page, page_count, stamp, failed, source, size)")
        for part in list_parts(store):
            rows = zip(*part.read("pages", _COLUMNS).to_pydict().values())
            self._db.executemany(
                "insert into pages values (?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    (
                        source_name(page_id, count),
                        part.name,
                        page,
                        count,
                        stamp,
                        status == FAILED,
                        source,
                        size,
                    )
                    for page_id, page, count, stamp, status, source, size in rows
                ),
            )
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
