"""What the driver needs to know of a kind of work that is done page by page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol


class AnyJob(Protocol):
    """What all the tasks of a run share. It travels with each, so it is small."""

    @property
    def run(self) -> str: ...
    @property
    def driver(self) -> tuple[str, int]: ...
    @property
    def page_seconds(self) -> float: ...


class AnyBacklog(Protocol):
    """The work that is left. Each piece is a frozen dataclass with a `name` and a count of `deaths`."""

    @property
    def empty(self) -> bool: ...
    @property
    def listed(self) -> bool: ...
    @property
    def total(self) -> int: ...
    @property
    def skipped(self) -> int: ...
    @property
    def failed_before(self) -> int: ...
    def take(self, count: int) -> list[Any]: ...


@dataclass(frozen=True)
class Task:
    """Functions at a module's top level, so that they travel by name."""

    do: Callable[[Any, Any], object]  # of the work and the job. It may run twice.
    failure: Callable[[Any, str], object]  # the outcome of work that crashed or hung, given the cause
    ready: Callable[[Any], object] | None = None  # loads what the job needs. Its errors are no page's fault.
    alone: Callable[[Any], Any] | None = None  # the job, as a process that is not a Dask worker needs it
