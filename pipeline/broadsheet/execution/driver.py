"""The driver's loop: keep a bounded window of pages in flight, and hand on each as it lands."""

import queue
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from distributed import Client, Future, KilledWorker

from broadsheet.errors import BroadsheetError
from broadsheet.execution import quarantine, tasks
from broadsheet.execution.backlog import Backlog, Work
from broadsheet.execution.job import Job
from broadsheet.store.records import Record

_PAGES_PER_THREAD = 4  # two may wait to be gathered, while one runs and one stands behind it
_POLL_SECONDS, _GATHER_SECONDS = 0.1, 0.5
_CENSUS_SECONDS = 2.0
_BEFORE_NEW_PAGES = 1  # a priority: pages that hold memory, or have waited once already, go first
_CALM_AFTER_DEATHS = 3  # no new page starts beside one that has lost this many workers
_MOST_DEATHS = 8


class Driver:
    def __init__(
        self, client: Client, job: Job, backlog: Backlog, land: Callable[[Work, Record], None]
    ) -> None:
        self._client, self._job, self._backlog, self._land = client, job, backlog, land
        self._flying: dict[Future, Work] = {}
        self._large: dict[Future, Future] = {}  # a count of tiles, and the page that it counts
        self._unlucky: set[Future] = set()
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._numbers = count()
        self.threads, self._next_census = 0, 0.0

    @property
    def busy(self) -> bool:
        return not self._backlog.empty or bool(self._flying)

    def step(self) -> None:
        """Fill the window, wait briefly, and deal with what has finished."""
        room = self._window() - len(self._flying)
        if room > 0 and not self._unlucky and (works := self._backlog.take(room)):
            for future, work in zip(self._map(tasks.page, works, job=self._job), works):
                self._watch(future, work)
        small = []
        for future in self._wait():
            if (
                future.status == "finished" and future.type is tasks.LargePage
            ):  # its pixels stay where they are
                (counted,) = self._map(tasks.count_tiles, [future], priority=_BEFORE_NEW_PAGES)
                self._large[counted] = future
                self._watch(counted, self._flying.pop(future))
            else:
                small.append(future)
        for future, outcome in zip(small, self._outcomes(small)):
            self._unlucky.discard(future)
            self._resolve(self._flying.pop(future), outcome, self._large.pop(future, None))

    def cancel(self) -> None:
        for future in [*self._flying, *self._large.values()]:
            future.release()

    def _resolve(self, work: Work, outcome: object, large: Future | None) -> None:
        match outcome:
            case Record():
                self._land(work, outcome)
            case tasks.ManyPages(page_count):
                self._backlog.expand(work, page_count)
            case (int(rows), int(columns)) if large is not None:
                self._watch(self._fan_out(large, rows, columns), work)
            case KilledWorker() | CancelledError() | None:
                self._retry_alone(replace(work, deaths=work.deaths + 1))
            case BroadsheetError():
                raise outcome
            case _:
                raise BroadsheetError(f"A worker could not run the task for {work.source.name}: {outcome!r}")

    def _retry_alone(self, work: Work) -> None:
        self._check_connection()
        if work.deaths >= _MOST_DEATHS:
            self._land(work, tasks.failure(work, f"{work.deaths} workers died while they held the page"))
            return
        (future,) = self._map(quarantine.isolated, [work], job=self._job, priority=_BEFORE_NEW_PAGES)
        self._watch(future, work)
        if work.deaths >= _CALM_AFTER_DEATHS:
            self._unlucky.add(future)

    def _fan_out(self, large: Future, rows: int, columns: int) -> Future:
        places = [(large, row, column) for row in range(rows) for column in range(columns)]
        cuts = self._map(tasks.cut, *zip(*places), priority=_BEFORE_NEW_PAGES)
        tiles = self._map(tasks.glcm, cuts, priority=_BEFORE_NEW_PAGES)
        grid = [tiles[row * columns : (row + 1) * columns] for row in range(rows)]
        return self._map(tasks.join, [large], [grid], job=self._job, priority=_BEFORE_NEW_PAGES)[0]

    def _map(self, task: Callable[..., object], *arguments: Sequence[Any], **options: Any) -> list[Future]:
        keys = [f"{task.__name__}-{self._job.run}{next(self._numbers):x}" for _ in arguments[0]]
        self._check_connection()
        return self._client.map(task, *arguments, key=keys, **options)

    def _watch(self, future: Future, work: Work) -> None:
        self._flying[future] = work
        future.add_done_callback(self._finished.put)

    def _wait(self) -> list[Future]:
        """Each round trip has its cost, so finished pages wait a moment for others. Nothing else does."""
        finished: list[Future] = []
        enough = max(len(self._flying) // 2, 1)
        due = time.monotonic() + (_GATHER_SECONDS if len(self._flying) >= self._window() else _POLL_SECONDS)
        with suppress(queue.Empty):
            while len(finished) < enough and (not finished or finished[-1].type is Record):
                finished.append(self._finished.get(timeout=max(due - time.monotonic(), 0)))
        return finished + [self._finished.get() for _ in range(self._finished.qsize())]

    def _outcomes(self, futures: list[Future]) -> list[object]:
        """Each future's result or exception."""
        try:
            return self._client.gather(futures) if futures else []
        except Exception as error:
            self._check_connection()
            return [error] if len(futures) == 1 else [self._outcomes([future])[0] for future in futures]

    def _window(self) -> int:
        if time.monotonic() >= self._next_census:  # workers come and go
            self._check_connection()
            try:
                self.threads = sum(self._client.nthreads().values())
            except OSError as error:
                raise _scheduler_lost() from error
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        return _PAGES_PER_THREAD * max(self.threads, 1)

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise _scheduler_lost()


def _scheduler_lost() -> BroadsheetError:
    return BroadsheetError("The connection to the scheduler was lost. Run the same command to go on.")
