"""Ending a process whose page has hung. Python cannot interrupt a decoder, so nothing gentler works."""

import faulthandler
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from broadsheet.execution.job import Job, this_process

TIMEOUT_MARK = b"Timeout ("  # how faulthandler begins its last words
_STDERR = 2

_deadlines: list[float] = []
_lock = threading.Lock()


@contextmanager
def deadline(job: Job) -> Iterator[None]:
    """Exit the process if the block outlasts a page's limit. faulthandler's timer needs no GIL."""
    if job.driver == this_process():  # the caller's own threads: their process is not ours to end
        yield
        return
    due = time.monotonic() + job.page_seconds
    with _lock:
        _deadlines.append(due)
        _arm()
    try:
        yield
    finally:
        with _lock:
            _deadlines.remove(due)
            _arm()


def _arm() -> None:
    if _deadlines:
        faulthandler.dump_traceback_later(
            max(min(_deadlines) - time.monotonic(), 0.001), exit=True, file=_STDERR
        )
    else:
        faulthandler.cancel_dump_traceback_later()
