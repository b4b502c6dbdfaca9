"""What is left to do: the archive less what the store holds, queued on disk as it is listed."""

import pickle
import sqlite3
import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from broadsheet.archive.source import Source, printable
from broadsheet.errors import UsageError
from broadsheet.files.location import Options
from broadsheet.store.eviction import Replaces
from broadsheet.store.ledger import Entry, Ledger


@dataclass(frozen=True)
class Work:
    """One page, or a file that has not been opened yet (`page_count` is None)."""

    source: Source
    index: int = 0
    page_count: int | None = None
    replaces: Replaces = field(default_factory=Replaces)
    deaths: int = 0  # of workers that were holding it

    def __dask_tokenize__(self) -> object:
        """Dask would otherwise hash every field, which is a third of the driver's time."""
        return self.source.name, self.index


def remaining(source: Source, ledger: Ledger, retry_failed: bool) -> tuple[list[Work], list[Entry]]:
    """The work that a file still needs, and its rows that stand."""
    entries = ledger.entries(source.name)
    others = {
        name: rows
        for name in (*source.aliases, *ledger.failed_folders_above(source.name))
        if (rows := ledger.entries(name))
    }
    earlier = [*entries, *(entry for rows in others.values() for entry in rows)]
    if source.problem and not all(entry.failed for entry in earlier):
        return [], earlier  # a file that is out of reach for now costs no finished page its results
    replaces = Replaces(tuple({entry.part for entry in earlier}), tuple(others))
    if not entries:
        return [Work(source, replaces=replaces)], []
    first = entries[0]
    if first.source != printable(str(source.location)) and not first.failed and first.size != source.size:
        raise UsageError(
            f"The store already holds '{source.name}' from {first.source}, and {source.location} is another "
            "file. Run on a folder that holds both, or give a new OUT."
        )
    stamp = source.stamp
    current = [entry for entry in entries if entry.stamp == stamp]
    standing = [entry for entry in current if not (retry_failed and entry.failed)]
    page_count = current[0].page_count if current else None
    if page_count is None:
        return ([] if standing else [Work(source, replaces=replaces)]), standing
    missing = sorted(set(range(page_count)) - {entry.page - 1 for entry in standing})
    return [Work(source, index, page_count, replaces) for index in missing], standing


class Backlog:
    """Lists ahead of the work in a thread, so that a total is soon known and memory stays flat."""

    def __init__(
        self, sources: Iterable[Source], ledger: Ledger, retry_failed: bool, options: Options
    ) -> None:
        self.total = 0  # pages to do in this run, as far as is known
        self.skipped = self.failed_before = 0
        self.listed = False
        self._options = options
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("create table seen (name primary key) without rowid")
        self._db.execute("create table queue (work)")
        self._taken = self._queued = 0
        self._urgent: deque[Work] = deque()
        self._lock, self._closed = threading.Lock(), False
        self._error: BaseException | None = None
        threading.Thread(target=self._list, args=(sources, ledger, retry_failed), daemon=True).start()

    @property
    def empty(self) -> bool:
        """Whether all has been listed and taken. Raises what stopped the listing, if anything did."""
        listed = self.listed
        if self._error is not None:
            raise self._error
        return listed and self._taken == self._queued and not self._urgent

    def take(self, count: int) -> list[Work]:
        works = [self._urgent.popleft() for _ in range(min(count, len(self._urgent)))]
        if len(works) < count and self._taken < self._queued:
            with self._lock:
                query = "select work from queue where rowid > ? order by rowid limit ?"
                rows = self._db.execute(query, (self._taken, count - len(works))).fetchall()
            self._taken += len(rows)
            works += [_with_options(pickle.loads(row), self._options) for (row,) in rows]
        return works

    def expand(self, work: Work, page_count: int) -> None:
        """A file has turned out to hold several pages."""
        self._urgent.extend(
            replace(work, index=i, page_count=page_count, deaths=0) for i in range(page_count)
        )
        with self._lock:
            self.total += page_count - 1

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._db.close()

    def _list(self, sources: Iterable[Source], ledger: Ledger, retry_failed: bool) -> None:
        try:
            for source in sources:
                works, standing = remaining(source, ledger, retry_failed)
                with self._lock:
                    if self._closed:
                        return
                    self._enqueue(source.name, works, standing)
        except BaseException as error:
            self._error = error
        finally:
            ledger.close()
            self.listed = True

    def _enqueue(self, name: str, works: list[Work], standing: list[Entry]) -> None:
        if not self._db.execute("insert or ignore into seen values (?)", (name,)).rowcount:
            return  # a manifest names it twice
        rows = [(pickle.dumps(_with_options(work, {})),) for work in works]  # no secret goes to disk
        self._db.executemany("insert into queue values (?)", rows)
        self._queued += len(works)
        self.total += len(works)
        failed = sum(entry.failed for entry in standing)
        self.failed_before += failed
        self.skipped += len(standing) - failed


def _with_options(work: Work, options: Options) -> Work:
    location = work.source.location
    if location.options == options:
        return work
    return replace(work, source=replace(work.source, location=replace(location, options=options)))
