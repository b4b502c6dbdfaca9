"""Progress: a bar on a terminal, and a plain line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from broadsheet.cli.output import complain, count, duration

if TYPE_CHECKING:
    from broadsheet.execution.summary import Summary

Update = Callable[[int, int | None, str], None]  # finished, total if known, and words

Item = TypeVar("Item")

_LINE_SECONDS = 10


@contextmanager
def progress_display() -> Iterator[Update]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    words = TextColumn("{task.description}", markup=False)
    with Progress(
        BarColumn(24), words, console=Console(stderr=True), transient=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda finished, total, text: bar.update(
            task, completed=finished, total=total, description=text
        )


def _lines() -> Update:
    due, shown = time.monotonic() + _LINE_SECONDS, False

    def update(finished: int, total: int | None, text: str) -> None:
        nonlocal due, shown
        if time.monotonic() >= due or (finished and not shown):
            complain(text)
            due, shown = time.monotonic() + _LINE_SECONDS, bool(finished)

    return update


def tracked(items: Iterable[Item], total: int, words: str) -> Iterator[Item]:
    with progress_display() as update:
        for finished, item in enumerate(items, 1):
            update(finished, total, f"{finished:,} of {total:,} {words}")
            yield item


@contextmanager
def summary_display() -> Iterator[Callable[["Summary"], None]]:
    """The `progress` of a run, which also names each page that fails."""
    failures = 0
    with progress_display() as update:

        def show(summary: "Summary") -> None:
            nonlocal failures
            if summary.failed > failures:
                failures = summary.failed
                complain(f"Failed: {summary.last_error}")
            update(summary.done + summary.failed, summary.total, _progress_line(summary))

        yield show


def _progress_line(summary: "Summary") -> str:
    finished = summary.done + summary.failed
    if not summary.seconds:
        return f"starting, {count(summary.skipped, 'page')} already done" if summary.skipped else "starting"
    total = "" if summary.total is None else f" of {summary.total:,}"
    words = [f"{summary.done:,}{total} pages done", f"{summary.failed:,} failed"]
    if not summary.threads:
        words.append("waiting for workers")
    elif finished:
        rate = finished / summary.seconds
        left = (
            "still listing"
            if summary.total is None
            else f"{duration((summary.total - finished) / rate)} left"
        )
        words += [f"{rate:.1f} pages/s", left]
    return ", ".join(words)


def closing_line(summary: "Summary") -> str:
    words = [f"{count(summary.done, 'page')} done", f"{summary.failed:,} failed"]
    words += [f"{summary.skipped:,} already done"] * bool(summary.skipped)
    words += [f"{summary.failed_before:,} failed earlier"] * bool(summary.failed_before)
    if not summary.done:
        return ", ".join(words) + "."
    cost = (
        f"{summary.done / summary.seconds:.1f} pages/s, {summary.cpu_seconds / summary.done:.2f} CPU s a page"
    )
    return f"{', '.join(words)} in {duration(summary.seconds)} ({cost})."
