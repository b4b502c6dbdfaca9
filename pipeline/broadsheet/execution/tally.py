"""Counting a run's pages as they land, for its Summary."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from broadsheet.execution.summary import Summary
from broadsheet.execution.task import AnyBacklog

Progress = Callable[[Summary], None]


class Tally:
    def __init__(self, backlog: AnyBacklog, progress: Progress | None) -> None:
        self._backlog, self._progress = backlog, progress
        self._summary = Summary()
        self._done, self._cpu_seconds = 0, 0.0

    def count(self, page_id: str, cpu_seconds: float, error: str | None = None) -> None:
        self._cpu_seconds += cpu_seconds
        if error:
            self.report(failed=self._summary.failed + 1, last_error=f"{page_id}: {error}")
        else:
            self._done += 1

    @property
    def left(self) -> int:
        """Of the pages that have been listed."""
        return self._backlog.total - self._done - self._summary.failed

    def report(self, **changes: Any) -> Summary:
        """Tell the caller's `progress` how things stand."""
        backlog = self._backlog
        self._summary = replace(
            self._summary,
            done=self._done,
            cpu_seconds=self._cpu_seconds,
            skipped=backlog.skipped,
            failed_before=backlog.failed_before,
            total=backlog.total if backlog.listed else None,
            **changes,
        )
        if self._progress:
            self._progress(self._summary)
        return self._summary
