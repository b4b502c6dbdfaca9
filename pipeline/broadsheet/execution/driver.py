"""The driver's loop: keep a bounded window of pages in flight, and hand on each as it lands."""

import asyncio
import concurrent.futures
import queue
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, Protocol

from distributed import Client, Future, KilledWorker

from broadsheet.errors import BroadsheetError
from broadsheet.execution import quarantine
from broadsheet.execution.tally import Tally
from broadsheet.execution.task import AnyBacklog, AnyJob, Task
from broadsheet.files.faults import Outage, StorageError
from broadsheet.files.outage import Wait, at_once, patiently
from broadsheet.process.notices import say

BEFORE_NEW_PAGES = 1  # a priority: pages that hold memory, or have waited once already, go first
_TASKS_PER_THREAD = 4  # two may wait to be gathered, while one runs and one stands behind it
_POLL_SECONDS, _GATHER_SECONDS = 0.1, 0.5
_CENSUS_SECONDS = 2.0
_UNMANNED_SECONDS = 5.0  # without a worker before that is said; a nanny replaces its own sooner
_CALM_AFTER_DEATHS = 3  # no new page starts beside one that has lost this many workers
_MOST_DEATHS = 8


class Writer(Protocol):
    """Keeps what has landed."""

    @property
    def due(self) -> bool: ...

    def flush(self) -> None:
        """Save it all. After an outage it is called again."""


def drive(driver: "Driver", tally: Tally, writer: Writer) -> None:
    """Do all the work. However that ends, what has landed is saved if storage allows."""
    started = time.monotonic()
    try:
        while driver.busy:
            driver.step()
            if writer.due:
                patiently(writer.flush)
            tally.report(seconds=time.monotonic() - started, threads=driver.threads)
    except BaseException:
        driver.cancel()
        with suppress(StorageError), at_once():
            writer.flush()
        raise
    patiently(writer.flush)


class Driver:
    def __init__(
        self, client: Client, task: Task, job: AnyJob, backlog: AnyBacklog, land: Callable[[Any, Any], None]
    ) -> None:
        """`land` is given each piece of work, once, with its outcome."""
        self._client, self._task, self._job, self._backlog, self._land = client, task, job, backlog, land
        self._flying: dict[Future, Any] = {}
        self._unlucky: set[Future] = set()
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._fetching: dict[concurrent.futures.Future[list[object]], list[Future]] = {}
        self._put_off: list[tuple[float, Any]] = []  # work that met an outage, and when to try it again
        self._outage = Wait()
        self._numbers = count()
        self.threads, self._next_census = 0, 0.0
        self._last_manned: float | None = time.monotonic()

    @property
    def busy(self) -> bool:
        return not self._backlog.empty or bool(self._flying or self._put_off)

    def step(self) -> None:
        """Fill the window, wait briefly, and deal with what has finished."""
        self._fill()
        for future, outcome in self._fetch([future for future in self._wait() if not self._follow(future)]):
            self._unlucky.discard(future)
            self._resolve(future, self._flying.pop(future), outcome)

    def cancel(self) -> None:
        for fetch in self._fetching:
            fetch.cancel()
        for future in self._flying:
            future.release()

    def _follow(self, future: Future) -> bool:
        """Whether a finished task's result stays on its worker, for further tasks that this has started."""
        return False

    def _is_urgent(self, future: Future) -> bool:
        """Whether further tasks wait for a finished one."""
        return False

    def _accept(self, future: Future, work: Any, outcome: object) -> None:
        self._land(work, outcome)

    def _resolve(self, future: Future, work: Any, outcome: object) -> None:
        match outcome:
            case KilledWorker() | concurrent.futures.CancelledError() | None:
                self._retry_alone(replace(work, deaths=work.deaths + 1))
            case Outage():
                self._put_off.append((time.monotonic() + self._outage.pause(outcome), work))
            case BroadsheetError():
                raise outcome
            case BaseException():
                raise BroadsheetError(f"A worker could not run the task for {work.name}: {outcome!r}")
            case _:
                self._outage.over()
                self._accept(future, work, outcome)

    def _fill(self) -> None:
        window, now = self._window(), time.monotonic()
        room = 0 if self._unlucky else max(window - len(self._flying), 0)
        self._put_off.sort(key=lambda entry: entry[0])
        works = [work for due, work in self._put_off[:room] if due <= now]
        del self._put_off[: len(works)]
        for work in works:
            if work.deaths:
                self._retry_alone(work)
        self._start([work for work in works if not work.deaths])
        if len(self._put_off) + len(works) < window:  # a few objects that stay out of reach hold up no others
            self._start_new(room - len(works))

    def _start_new(self, room: int) -> None:
        """Give the cluster at most this many tasks from the backlog."""
        self._start(self._backlog.take(room))

    def _start(self, works: list[Any]) -> None:
        if works:
            for future, work in zip(self._map(self._task.do, works, job=self._job), works):
                self._watch(future, work)

    def _retry_alone(self, work: Any) -> None:
        self._check_connection()
        if work.deaths >= _MOST_DEATHS:
            self._land(work, self._task.failure(work, f"{work.deaths} workers died while they held the page"))
            return
        (future,) = self._map(
            quarantine.isolated, [work], job=self._job, task=self._task, priority=BEFORE_NEW_PAGES
        )
        self._watch(future, work)
        if work.deaths >= _CALM_AFTER_DEATHS:
            self._unlucky.add(future)

    def _map(self, do: Callable[..., object], /, *arguments: Sequence[Any], **options: Any) -> list[Future]:
        keys = [f"{do.__name__}-{self._job.run}{next(self._numbers):x}" for _ in arguments[0]]
        self._check_connection()
        return self._client.map(do, *arguments, key=keys, **options)

    def _watch(self, future: Future, work: Any) -> None:
        self._flying[future] = work
        future.add_done_callback(self._finished.put)

    def _wait(self) -> list[Future]:
        """Each round trip has its cost, so finished pages wait a moment for others. Nothing else does."""
        finished: list[Future] = []
        enough = max(len(self._flying) // 2, 1)
        full = len(self._flying) >= self._window() and not self._fetching
        due = time.monotonic() + (_GATHER_SECONDS if full else _POLL_SECONDS)
        with suppress(queue.Empty):
            while len(finished) < enough and not (finished and self._is_urgent(finished[-1])):
                finished.append(self._finished.get(timeout=max(due - time.monotonic(), 0)))
        return finished + [self._finished.get() for _ in range(self._finished.qsize())]

    def _fetch(self, futures: list[Future]) -> list[tuple[Future, object]]:
        """The outcomes that have arrived. One whose worker has just died comes only when another has
        computed it again, and there may be no other, so nothing waits for long."""
        if futures:
            self._check_connection()
            loop = self._client.loop.asyncio_loop  # type: ignore[union-attr]
            fetch = asyncio.run_coroutine_threadsafe(_outcomes(self._client, futures), loop)
            self._fetching[fetch] = futures
            concurrent.futures.wait([fetch], _GATHER_SECONDS)
        arrived = [fetch for fetch in self._fetching if fetch.done()]
        return [pair for fetch in arrived for pair in zip(self._fetching.pop(fetch), fetch.result())]

    def _window(self) -> int:
        if time.monotonic() >= self._next_census:  # workers come and go
            self._check_connection()
            try:
                self.threads = sum(self._client.nthreads().values())
            except OSError as error:
                raise _scheduler_lost() from error
            self._next_census = time.monotonic() + _CENSUS_SECONDS
            self._say_if_unmanned()
        return _TASKS_PER_THREAD * max(self.threads, 1)

    def _say_if_unmanned(self) -> None:
        if self.threads:
            self._last_manned = time.monotonic()
        elif self._last_manned is not None and time.monotonic() > self._last_manned + _UNMANNED_SECONDS:
            self._last_manned = None
            say("The cluster has no workers, so the run is waiting for one. Finished pages are saved.")

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise _scheduler_lost()


async def _outcomes(client: Client, futures: list[Future]) -> list[object]:
    """Each future's result or exception."""
    try:
        return await client.gather(futures, asynchronous=True)
    except Exception as error:
        if client.status != "running":
            raise _scheduler_lost() from error
        return [error] if len(futures) == 1 else [(await _outcomes(client, [one]))[0] for one in futures]


def _scheduler_lost() -> BroadsheetError:
    return BroadsheetError("The connection to the scheduler was lost. Run the same command to go on.")
