"""One run at a time on a store. A killed run blocks nothing."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.store.lease import Lease
from broadsheet.store.root import LOCK


@contextmanager
def locked(store: Location) -> Iterator[Callable[[], None]]:
    """Hold the store. Yields a check that raises if the hold has been lost."""
    lock = _DiskLock(store) if store.local else Lease(store / LOCK)
    if not lock.acquire():
        raise BroadsheetError(f"Another run is writing to {store}. Wait for it, or stop it.")
    try:
        yield lock.check
    finally:
        lock.release()


class _DiskLock:
    """The system releases it however the process ends."""

    def __init__(self, store: Location) -> None:
        self._store, self._lock = store, FileLock((store / LOCK).path)

    def acquire(self) -> bool:
        with self._store.explained("write", missing_is_fault=True):
            os.makedirs(self._store.path, exist_ok=True)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                return False
        return True

    def check(self) -> None:
        """It cannot be lost."""

    def release(self) -> None:
        self._lock.release()
