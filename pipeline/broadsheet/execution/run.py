"""A whole run, from INPUT to OUT."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING

from broadsheet.archive.bundles import outermost
from broadsheet.archive.discover import discover
from broadsheet.archive.formats import NAMES
from broadsheet.archive.source import Source
from broadsheet.errors import UsageError
from broadsheet.execution.backlog import Backlog
from broadsheet.execution.bookkeeper import Bookkeeper
from broadsheet.execution.driver import drive
from broadsheet.execution.enlist import enlisted
from broadsheet.execution.fanout import FanOutDriver
from broadsheet.execution.job import Job
from broadsheet.execution.plan import Redo
from broadsheet.execution.summary import Summary, passed_over_in_words
from broadsheet.execution.tally import Progress, Tally
from broadsheet.files.location import Location
from broadsheet.files.outage import patiently
from broadsheet.methods.models import ModelFile
from broadsheet.process.notices import say
from broadsheet.store.alignment import align_shards, locked_shard
from broadsheet.store.lastrun import recorded_run
from broadsheet.store.ledger import Ledger
from broadsheet.store.lock import locked
from broadsheet.store.root import adopt_model, check_usable, create_or_check
from broadsheet.store.shards import Shard, check_siblings
from broadsheet.store.writer import CatalogWriter

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Scope:
    """Which pages a run is for."""

    archive: Location
    shard: Shard | None
    date_order: str | None
    redo: Redo


def run_job(
    scope: Scope,
    job: Job,
    model: ModelFile | None,
    cluster: AbstractContextManager["Client"],
    progress: Progress | None,
) -> Summary:
    """Do what is left. `cluster` is entered only if there is something to do."""
    out, passed_over = job.store.parent if scope.shard else job.store, Counter[str]()
    first, sources = _find_pages(scope, out, passed_over)
    if first and first.size is not None and (file := outermost(first.location)).local:
        job = replace(job, local_input=file.parent.path)
    check_siblings(out, scope.shard, job.recipe)
    check_usable(job.store, job.recipe)  # before the lock, which would leave a file in a stranger's folder
    with (locked_shard if scope.shard else locked)(job.store) as still_locked:
        catalog, redo = _open_store(job, scope.redo, still_locked)
        with closing(Backlog(sources, Ledger(job.store), redo, scope.archive.options)) as backlog:
            tally = Tally(backlog, progress)
            books = Bookkeeper(job.store, catalog, backlog, tally, redo.outdated)
            try:
                if _await_work(backlog, tally, books):
                    with cluster as client, enlisted(client, job, model):
                        drive(FanOutDriver(client, job, backlog, books.land), tally, books)
                books.finish()
            except BaseException:
                books.stop()
                raise
    if scope.shard:
        align_shards(out)
    return tally.report(updated=backlog.updated, passed_over=dict(passed_over))


def _find_pages(
    scope: Scope, out: Location, passed_over: Counter[str]
) -> tuple[Source | None, Iterator[Source]]:
    """The first file, and all of them. Only a shard may have none."""
    archive, shard = scope.archive, scope.shard
    sources = discover(archive, out, shard.owns if shard else bool, scope.date_order, passed_over)
    first = next(sources, None)
    if first is None and not (shard and next(discover(archive, out, date_order=scope.date_order), None)):
        others = f" Passed over: {passed_over_in_words(passed_over)}." if passed_over else ""
        raise UsageError(f"No pages found in {archive}. Broadsheet reads {NAMES}.{others}")
    return first, chain([first] if first else [], sources)


def _open_store(job: Job, redo: Redo, still_locked: Callable[[], None]) -> tuple[CatalogWriter, Redo]:
    create_or_check(job.store, job.recipe)
    catalog = CatalogWriter(job.store, still_locked)
    if (last := recorded_run(job.store)) and last.upgrading and not redo.outdated:
        say("An upgrade of this store was cut short, and goes on.")
        redo = replace(redo, outdated=True)
    adopt_model(job.store, job.model_hash, redo.outdated)
    return catalog, redo


def _await_work(backlog: Backlog, tally: Tally, books: Bookkeeper) -> bool:
    """Whether there is any."""
    patiently(books.flush)
    while not backlog.total and not backlog.empty:
        tally.report()
        time.sleep(0.05)
    return not backlog.empty
