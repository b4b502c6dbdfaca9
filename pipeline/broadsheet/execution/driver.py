"""The driver's loop: keep a bounded window of pages in flight, and catalog each as it lands."""

import queue
import time
import uuid
from collections.abc import Callable
from itertools import count

from distributed import Client, Future

from broadsheet.execution import tasks
from broadsheet.execution.backlog import Backlog, Work
from broadsheet.store.records import Record

_PAGES_PER_THREAD = 3  # one running, and enough behind it to cover the driver's round trip
_POLL_SECONDS = 0.1
_CENSUS_SECONDS = 2.0
_TILE_PRIORITY = 1  # finish the pages that hold memory before decoding more


class Driver:
    def __init__(
        self, client: Client, job: tasks.Job, backlog: Backlog, land: Callable[[Work, Record], None]
    ) -> None:
        self._client, self._job, self._backlog, self._land = client, job, backlog, land
        self._flying: dict[Future, Work] = {}
        self._large: dict[Future, Future] = {}  # a tile count, and the page that it counts
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._run, self._numbers = uuid.uuid4().hex[:12], count()
        self.threads, self._next_census = 0, 0.0

    @property
    def busy(self) -> bool:
        return not self._backlog.empty or bool(self._flying)

    def step(self) -> None:
        """Fill the window, wait briefly, and deal with what has finished."""
        self._submit(self._backlog.take(max(self._window() - len(self._flying), 0)))
        finished = self._wait()
        large = [f for f in finished if f.status == "finished" and f.type is tasks.LargePage]
        for future in large:
            counted = self._client.submit(
                tasks.count_tiles, future, key=self._key("count"), priority=_TILE_PRIORITY
            )
            self._large[counted] = future
            self._watch(counted, self._flying.pop(future))
        small = [future for future in finished if future in self._flying]
        for future, result in zip(small, self._client.gather(small)):
            self._resolve(future, self._flying.pop(future), result)

    def cancel(self) -> None:
        self._flying.clear()
        self._large.clear()

    def _resolve(self, future: Future, work: Work, result: object) -> None:
        if isinstance(result, Record):
            self._land(work, result)
        elif isinstance(result, tasks.ManyPages):
            self._backlog.expand(work, result.count)
        else:
            assert isinstance(result, tuple)
            self._watch(self._fan_out(self._large.pop(future), *result), work)

    def _submit(self, works: list[Work]) -> None:
        if works:
            keys = [self._key("page") for _ in works]
            for future, work in zip(self._client.map(tasks.page, works, key=keys, job=self._job), works):
                self._watch(future, work)

    def _fan_out(self, large: Future, rows: int, columns: int) -> Future:
        places = [(large, row, column) for row in range(rows) for column in range(columns)]
        cuts = self._client.map(
            tasks.cut, *zip(*places), key=[self._key("cut") for _ in places], priority=_TILE_PRIORITY
        )
        tiles = self._client.map(
            tasks.glcm, cuts, key=[self._key("glcm") for _ in places], priority=_TILE_PRIORITY
        )
        grid = [tiles[row * columns : (row + 1) * columns] for row in range(rows)]
        return self._client.submit(
            tasks.join, large, grid, self._job, key=self._key("join"), priority=_TILE_PRIORITY
        )

    def _watch(self, future: Future, work: Work) -> None:
        self._flying[future] = work
        future.add_done_callback(self._finished.put)

    def _wait(self) -> list[Future]:
        try:
            finished = [self._finished.get(timeout=_POLL_SECONDS)]
        except queue.Empty:
            return []
        return finished + [self._finished.get() for _ in range(self._finished.qsize())]

    def _window(self) -> int:
        if time.monotonic() >= self._next_census:  # workers come and go
            self.threads = sum(self._client.nthreads().values())
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        return _PAGES_PER_THREAD * max(self.threads, 1)

    def _key(self, stage: str) -> str:
        return f"{stage}-{self._run}{next(self._numbers):x}"
