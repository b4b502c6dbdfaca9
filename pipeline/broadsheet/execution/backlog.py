"""What is left to do: the archive less what the store holds, queued on disk as it is listed."""

import pickle
import sqlite3
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextvars import copy_context
from dataclasses import replace
from itertools import groupby

from broadsheet.archive.source import Source
from broadsheet.execution.plan import Plan, Redo, Work, plan
from broadsheet.files.location import Options
from broadsheet.store.amendment import Amendment
from broadsheet.store.ledger import Ledger


class Backlog:
    """Lists ahead of the work in a thread, so that a total is soon known and memory stays flat."""

    def __init__(self, sources: Iterable[Source], ledger: Ledger, redo: Redo, options: Options) -> None:
        self.total = 0  # pages to do in this run, as far as is known
        self.skipped = self.failed_before = 0
        self.updated = 0  # of the skipped, those with new metadata
        self.listed = self._ended = False
        self._options = options
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("create table seen (name primary key) without rowid")
        self._db.execute("create table queue (work)")
        self._db.execute("create table amendments (part, amendment)")
        self._taken = self._queued = 0
        self._urgent: deque[Work] = deque()
        self._lock, self._closed = threading.Lock(), False
        self._error: BaseException | None = None
        threading.Thread(
            target=copy_context().run, args=(self._list, sources, ledger, redo), daemon=True
        ).start()

    @property
    def empty(self) -> bool:
        """Whether all has been listed and taken. Raises what stopped the listing, if anything did."""
        ended = self._ended
        if self._error is not None:
            raise self._error
        return ended and self._taken == self._queued and not self._urgent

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

    def amendments(self) -> Iterator[list[Amendment]]:
        """Those of one part at a time, once all has been listed."""
        rows = self._db.execute("select part, amendment from amendments order by part, rowid")
        for _, group in groupby(rows, lambda row: row[0]):
            yield [pickle.loads(amendment) for _, amendment in group]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._db.close()

    def _list(self, sources: Iterable[Source], ledger: Ledger, redo: Redo) -> None:
        try:
            for source in sources:
                needs = plan(source, ledger, redo)
                with self._lock:
                    if self._closed:
                        return
                    self._enqueue(source.name, needs)
            self.listed = True
        except BaseException as error:
            self._error = error
        finally:
            ledger.close()
            self._ended = True

    def _enqueue(self, name: str, needs: Plan) -> None:
        works, standing, amendments = needs
        if not self._db.execute("insert or ignore into seen values (?)", (name,)).rowcount:
            return  # a manifest names it twice
        rows = [(pickle.dumps(_with_options(work, {})),) for work in works]  # no secret goes to disk
        self._db.executemany("insert into queue values (?)", rows)
        self._queued += len(works)
        self.total += len(works)
        failed = sum(entry.failed for entry in standing)
        self.failed_before += failed
        self.skipped += len(standing) - failed
        if amendments:
            self._db.executemany(
                "insert into amendments values (?, ?)", [(a.part, pickle.dumps(a)) for a in amendments]
            )
            stamps = {stamp for amendment in amendments for stamp in amendment.stamps}
            self.updated += sum(entry.stamp in stamps for entry in standing)


def _with_options(work: Work, options: Options) -> Work:
    location = work.source.location
    if location.options == options:
        return work
    return replace(work, source=replace(work.source, location=replace(location, options=options)))
