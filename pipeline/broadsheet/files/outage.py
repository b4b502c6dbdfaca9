"""Waiting for storage to come back. Only a run's driver waits: a query fails at once, and so does a task."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from broadsheet.files.faults import Outage, StorageError
from broadsheet.process.notices import say

Result = TypeVar("Result")

_PAUSE_SECONDS = (0.5, 15)  # least and most between tries
_QUIET_SECONDS = 120  # failures closer together than this are one outage, and get one line


@dataclass
class Patience:
    """A run's. All its waits share it."""

    seconds: float
    spent: bool = False  # the run is ending, so nothing may wait, or try again behind its back
    last_failure: float = float("-inf")


_PATIENCE: ContextVar[Patience | None] = ContextVar("patience", default=None)
# Entered for the length of each request, so that a page's time limit does not count the network's delays.
OFF_THE_CLOCK: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar(
    "off_the_clock", default=nullcontext
)


@contextmanager
def riding_out(seconds: float) -> Iterator[None]:
    """Within the block, and in threads that copy its context, S3 requests outlast an outage this long."""
    patience = Patience(seconds)
    token = _PATIENCE.set(patience)
    try:
        yield
    finally:
        patience.spent = True
        _PATIENCE.reset(token)


@contextmanager
def at_once() -> Iterator[None]:
    """Within the block an outage is raised as Outage, for a caller that has its own way to wait."""
    token = _PATIENCE.set(None)
    try:
        yield
    finally:
        _PATIENCE.reset(token)


class Wait:
    """One thing's tries, from its first failure until `over`."""

    def __init__(self) -> None:
        self._patience = _PATIENCE.get() or Patience(0)
        self._since: float | None = None

    @property
    def allowed(self) -> bool:
        return self._patience.seconds > 0 and not self._patience.spent

    def pause(self, error: Outage) -> float:
        """Seconds until the next try. Raises if there is to be none."""
        now, patience = time.monotonic(), self._patience
        self._since = now if self._since is None else self._since
        waited, limit = now - self._since, _spelt(patience.seconds)
        if not self.allowed:
            raise error
        if waited >= patience.seconds:
            raise StorageError(f"{error} That has lasted {limit}. Run the same command to go on.") from error
        quiet, patience.last_failure = now - patience.last_failure, now
        if quiet > _QUIET_SECONDS:
            say(f"{error} Waiting for the storage, and trying again for up to {limit}.")
        pause = min(max(waited / 2, _PAUSE_SECONDS[0]), _PAUSE_SECONDS[1])
        return pause * random.uniform(0.5, 1)  # so that a cluster does not come back all at once

    def over(self) -> None:
        self._since = None


def storage_is_down() -> bool:
    """As far as the run knows. One that is being stopped then leaves out what it need not write."""
    patience = _PATIENCE.get()
    return patience is not None and time.monotonic() < patience.last_failure + 2 * _PAUSE_SECONDS[1]


def patiently(action: Callable[[], Result]) -> Result:
    """Do all of `action` again after an outage, and not only the request that met it."""
    wait = Wait()
    while True:
        try:
            with at_once():
                return action()
        except Outage as error:
            time.sleep(wait.pause(error))


def _spelt(seconds: float) -> str:
    return f"{seconds:g} seconds" if seconds < 120 else f"{seconds / 60:.0f} minutes"
