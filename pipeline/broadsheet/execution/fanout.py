"""The driver of `run`, whose work may branch: a file into its pages, and a large page into its tiles.

On a large cluster it also sends pages in batches, since most of what a page costs the driver and the
scheduler is that of its task.
"""

import math
from collections.abc import Callable
from itertools import repeat

from distributed import Client, Future

from broadsheet.execution import tasks
from broadsheet.execution.backlog import Backlog
from broadsheet.execution.driver import BEFORE_NEW_PAGES, Driver
from broadsheet.execution.job import Job
from broadsheet.execution.outcomes import LargePage, ManyPages, TooLarge, failure
from broadsheet.execution.plan import Batch, Work
from broadsheet.execution.task import Task
from broadsheet.execution.worker import method_for, self_contained
from broadsheet.store.records import Record

_BATCH_PAGES = 4  # about a second's work
_BATCH_FROM_THREADS = 32  # fewer keep no driver busy
_MOST_TOO_LARGE = 0.05  # of the pages in batches; each is decoded twice


class FanOutDriver(Driver):
    def __init__(
        self, client: Client, job: Job, backlog: Backlog, land: Callable[[Work, Record], None]
    ) -> None:
        super().__init__(client, Task(tasks.page, failure, method_for, self_contained), job, backlog, land)
        self._expand = backlog.expand
        self._large: dict[Future, Future] = {}  # a count of tiles, and the page that it counts
        self._batched = self._too_large = 0

    def cancel(self) -> None:
        super().cancel()
        for future in self._large.values():
            future.release()

    def _start_new(self, room: int) -> None:
        batching = self.threads >= _BATCH_FROM_THREADS and self._too_large <= _MOST_TOO_LARGE * self._batched
        works = self._backlog.take(room * _BATCH_PAGES if batching else room)
        if len(works) <= room:
            self._start(works)
            return
        size = math.ceil(len(works) / room)
        batches = [Batch(works[start : start + size]) for start in range(0, len(works), size)]
        for future, batch in zip(self._map(tasks.pages, batches, job=self._job, do=self._task.do), batches):
            self._watch(future, batch)

    def _follow(self, future: Future) -> bool:
        if future.type is not LargePage or future.status not in ("finished", "lost"):
            return False
        (counted,) = self._map(tasks.count_tiles, [future], priority=BEFORE_NEW_PAGES)
        self._large[counted] = future
        self._watch(counted, self._flying.pop(future))
        return True

    def _is_urgent(self, future: Future) -> bool:
        return future.type not in (Record, list)

    def _resolve(self, future: Future, work: Work | Batch, outcome: object) -> None:
        if isinstance(work, Batch):
            self._batched += len(work.works)
            for page, its in zip(work.works, outcome if isinstance(outcome, list) else repeat(outcome)):
                super()._resolve(future, page, its)
        else:
            super()._resolve(future, work, outcome)
            self._large.pop(future, None)

    def _accept(self, future: Future, work: Work, outcome: object) -> None:
        match outcome:
            case ManyPages(page_count):
                self._expand(work, page_count)
            case TooLarge():
                self._too_large += 1
                self._put_off.append((0, work))
            case (int(rows), int(columns)):
                self._watch(self._fan_out(self._large[future], rows, columns), work)
            case _:
                self._land(work, outcome)

    def _fan_out(self, large: Future, rows: int, columns: int) -> Future:
        places = [(large, row, column) for row in range(rows) for column in range(columns)]
        cuts = self._map(tasks.cut, *zip(*places), priority=BEFORE_NEW_PAGES)
        tiles = self._map(tasks.glcm, cuts, priority=BEFORE_NEW_PAGES)
        grid = [tiles[row * columns : (row + 1) * columns] for row in range(rows)]
        return self._map(tasks.join, [large], [grid], job=self._job, priority=BEFORE_NEW_PAGES)[0]
