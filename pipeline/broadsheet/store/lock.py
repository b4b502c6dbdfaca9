"""One run at a time on a store. A killed run blocks nothing."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.store.lease import Lease
from broadsheet.store.root import LOCK

_GLANCE_SECONDS = 0.3  # longer than `is_locked` keeps a run out


class StoreBusy(BroadsheetError):
    """Another run holds the store."""


@contextmanager
def locked(store: Location) -> Iterator[Callable[[], None]]:
    """Hold the store. Yields a check that raises if the hold has been lost."""
    lock = _lock_of(store)
    if not lock.acquire():
        raise StoreBusy(f"Another run is writing to {store}. Wait for it, or stop it.")
    try:
        yield lock.check
    except BaseException:
        lock.release(in_a_hurry=True)
        raise
    lock.release()


def is_locked(store: Location) -> bool:
    """Whether a living run holds the store. This needs no right to write."""
    return _lock_of(store).is_held()


def _lock_of(store: Location) -> "_DiskLock | Lease":
    return _DiskLock(store) if store.local else Lease(store / LOCK)


class _DiskLock:
    """The system releases it however the process ends."""

    def __init__(self, store: Location) -> None:
        self._store, self._lock = store, FileLock((store / LOCK).path)

    def acquire(self) -> bool:
        with self._store.explained("write", missing_is_fault=True):
            os.makedirs(self._store.path, exist_ok=True)
            try:
                self._lock.acquire(_GLANCE_SECONDS)
            except Timeout:
                return False
        return True

    def check(self) -> None:
        """It cannot be lost."""

    def release(self, in_a_hurry: bool = False) -> None:
        self._lock.release()

    def is_held(self) -> bool:
        try:
            with open(self._lock.lock_file, "rb", buffering=0) as file:
                if sys.platform == "win32":
                    file.read(1)  # refused while that byte is locked
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
        return False
