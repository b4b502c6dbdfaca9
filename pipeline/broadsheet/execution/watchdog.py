"""Ending a process whose page has hung. Python cannot interrupt a decoder, so nothing gentler works."""

import faulthandler
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from broadsheet.execution.job import this_process
from broadsheet.execution.task import AnyJob
from broadsheet.files.outage import OFF_THE_CLOCK

TIMEOUT_MARK = b"Timeout ("  # how faulthandler begins its last words
_STDERR = 2


class _Clock:
    """One page's. It stands still during requests to S3, which have time limits of their own."""

    def __init__(self, seconds: float) -> None:
        self.due = time.monotonic() + seconds
        self.requests, self._stopped_at = 0, 0.0

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with _rearmed():
            self._stopped_at = self._stopped_at if self.requests else time.monotonic()
            self.requests += 1
        try:
            yield
        finally:
            with _rearmed():
                self.requests -= 1
                self.due += 0 if self.requests else time.monotonic() - self._stopped_at


_clocks: list[_Clock] = []
_lock = threading.Lock()


@contextmanager
def deadline(job: AnyJob) -> Iterator[None]:
    """Exit the process if the block outlasts a page's limit. faulthandler's timer needs no GIL."""
    if job.driver == this_process():  # the caller's own threads: their process is not ours to end
        yield
        return
    clock = _Clock(job.page_seconds)
    token = OFF_THE_CLOCK.set(clock.stopped)
    with _rearmed():
        _clocks.append(clock)
    try:
        yield
    finally:
        OFF_THE_CLOCK.reset(token)
        with _rearmed():
            _clocks.remove(clock)


@contextmanager
def _rearmed() -> Iterator[None]:
    with _lock:
        yield
        if running := [clock.due for clock in _clocks if not clock.requests]:
            seconds = max(min(running) - time.monotonic(), 0.001)
            faulthandler.dump_traceback_later(seconds, exit=True, file=_STDERR)
        else:
            faulthandler.cancel_dump_traceback_later()
