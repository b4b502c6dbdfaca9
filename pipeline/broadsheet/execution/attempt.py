"""The handling of a page's errors and time, apart from what is done to the page."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from broadsheet.archive.source import Unreachable
from broadsheet.errors import BroadsheetError, PageError
from broadsheet.execution.task import AnyJob
from broadsheet.execution.watchdog import deadline


@dataclass
class Attempt:
    """One go at one page: its time so far, and what went wrong."""

    seconds: float = 0
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    unreachable: bool = False  # the error says nothing of the file's content
    _started: float = field(default=0, init=False, repr=False)

    def seconds_so_far(self) -> float:
        """Within a step."""
        return self.seconds + time.thread_time() - self._started

    @contextmanager
    def step(self, job: AnyJob) -> Iterator[None]:
        """Count CPU time, hold the page to its limit, and keep any error that concerns only this page."""
        self._started = time.thread_time()
        try:
            with deadline(job):
                yield
        except PageError as error:
            self.error, self.unreachable = str(error), isinstance(error, Unreachable)
        except BroadsheetError:
            raise
        except MemoryError:
            self.error = "there is not enough memory for the page"
        except Exception as error:
            self.error = f"unexpected {type(error).__name__}: {error}"
        finally:
            self.seconds = self.seconds_so_far()
