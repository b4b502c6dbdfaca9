"""Progress: a bar on a terminal, and a plain line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from broadsheet.cli.output import complain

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
