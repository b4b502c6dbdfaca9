"""One run at a time on a store."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from broadsheet.errors import BroadsheetError
from broadsheet.storage import Location
from broadsheet.store.root import LOCK


@contextmanager
def locked(store: Location) -> Iterator[Callable[[], None]]:
    """Hold the store. Yields a check that raises if the hold has been lost."""
    lock = FileLock((store / LOCK).path)  # the system releases it however the process ends
    with store.explained("write", missing_is_fault=True):
        os.makedirs(store.path, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise BroadsheetError(f"Another run is writing to {store}. Wait for it, or stop it.") from None
    try:
        yield lambda: None
    finally:
        lock.release()
