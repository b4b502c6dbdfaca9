"""Pages' numbers in their issues."""

import json
import sqlite3
import threading

from broadsheet.results.issues import ISSUE_COLUMNS, Row, given_number, issue_of, page_order
from broadsheet.store.reader import Catalog


class Numbering:
    """A page that came with no number is counted among all of its issue's, whatever is selected.

    The count is made when first needed, in a temporary database, so that memory stays flat.
    """

    def __init__(self, catalog: Catalog) -> None:
        self._catalog, self._lock = catalog, threading.Lock()
        self._places: sqlite3.Connection | None = None

    def number(self, page: Row) -> int:
        if (number := given_number(page)) is not None:
            return number
        with self._lock:
            if self._places is None:
                self._places = sqlite3.connect("", check_same_thread=False)
                self._count(self._places)
            found = self._places.execute(
                "SELECT place FROM places WHERE id = ?", [page["page_id"]]
            ).fetchone()
        return found[0] if found else 1  # a run has added it since

    def close(self) -> None:
        if self._places is not None:
            self._places.close()

    def _count(self, database: sqlite3.Connection) -> None:
        database.execute("CREATE TABLE pages (id, issue, rank)")
        for pages in self._catalog.each_part(lambda part: part.read("pages", list(ISSUE_COLUMNS))):
            rows = ((row["page_id"], json.dumps(issue_of(row)), page_order(row)) for row in pages.to_pylist())
            database.executemany("INSERT INTO pages VALUES (?, ?, ?)", rows)
        database.executescript(
            """
            CREATE TABLE places AS
                SELECT id, row_number() OVER (PARTITION BY issue ORDER BY rank) AS place FROM pages;
            CREATE INDEX by_id ON places (id);
            """
        )
