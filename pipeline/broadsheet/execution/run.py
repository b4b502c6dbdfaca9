"""A whole run, from INPUT to OUT."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from broadsheet.archive.discover import discover
from broadsheet.errors import UsageError
from broadsheet.execution.backlog import Backlog, Work
from broadsheet.execution.driver import Driver
from broadsheet.execution.enlist import enlisted
from broadsheet.execution.job import Job
from broadsheet.execution.summary import Summary
from broadsheet.files.location import Location
from broadsheet.methods.models import ModelFile
from broadsheet.store.ledger import Ledger
from broadsheet.store.lock import locked
from broadsheet.store.records import Record
from broadsheet.store.root import check_usable, create_or_check
from broadsheet.store.shards import Shard, check_siblings
from broadsheet.store.writer import CatalogWriter

if TYPE_CHECKING:
    from distributed import Client

Progress = Callable[[Summary], None]


def run_job(
    archive: Location,
    job: Job,
    model: ModelFile | None,
    cluster: AbstractContextManager["Client"],
    shard: Shard | None,
    retry_failed: bool,
    progress: Progress,
) -> Summary:
    """Do what is left. `cluster` is entered only if there is something to do."""
    out = job.store.parent if shard else job.store
    sources = discover(archive, out, shard.owns if shard else bool)
    first = next(sources, None)
    if first is None and not (shard and next(discover(archive, out), None)):
        raise UsageError(f"No pages found in {archive}. Broadsheet reads JPEG, PNG, TIFF, JPEG 2000 and PDF.")
    if first and first.location.local and first.size is not None:
        job = replace(job, local_input=first.location.parent.path)
    check_siblings(out, shard, job.recipe)
    check_usable(job.store, job.recipe)  # before the lock, which would leave a file in a stranger's folder
    with locked(job.store) as still_locked:
        create_or_check(job.store, job.recipe)
        catalog = CatalogWriter(job.store, still_locked)
        with closing(
            Backlog(
                chain([first] if first else [], sources), Ledger(job.store), retry_failed, archive.options
            )
        ) as backlog:
            tally = _Tally(backlog, catalog, progress)
            while not backlog.total and not backlog.empty:
                tally.report()
                time.sleep(0.05)
            if not backlog.empty:
                with cluster as client, enlisted(client, job, model):
                    _drive(Driver(client, job, backlog, tally.land), tally, catalog)
            return tally.report()


def _drive(driver: Driver, tally: "_Tally", catalog: CatalogWriter) -> None:
    started = time.monotonic()
    try:
        while driver.busy:
            driver.step()
            catalog.flush_if_due()
            tally.report(seconds=time.monotonic() - started, threads=driver.threads)
    finally:
        driver.cancel()
        catalog.flush()


class _Tally:
    def __init__(self, backlog: Backlog, catalog: CatalogWriter, progress: Progress) -> None:
        self._backlog, self._catalog, self._progress = backlog, catalog, progress
        self._summary = Summary()
        self._done, self._cpu_seconds = 0, 0.0

    def land(self, work: Work, record: Record) -> None:
        self._catalog.add(record, work.replaces)
        self._cpu_seconds += record.page["seconds"]
        if record.failed:
            error = f"{record.page['page_id']}: {record.page['error']}"
            self.report(failed=self._summary.failed + 1, last_error=error)
        else:
            self._done += 1

    def report(self, **changes: Any) -> Summary:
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
        self._progress(self._summary)
        return self._summary
