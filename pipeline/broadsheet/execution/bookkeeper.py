"""Putting a run's outcomes on record: in the catalog, in the tally, and for `status`."""

from contextlib import suppress

from broadsheet.execution.backlog import Backlog
from broadsheet.execution.plan import Work
from broadsheet.execution.tally import Tally
from broadsheet.files.faults import StorageError
from broadsheet.files.location import Location
from broadsheet.files.outage import at_once, storage_is_down
from broadsheet.store.lastrun import FINISHED, RUNNING, STOPPED, LastRun, record_run
from broadsheet.store.records import Record
from broadsheet.store.writer import CatalogWriter


class Bookkeeper:
    def __init__(
        self, store: Location, catalog: CatalogWriter, backlog: Backlog, tally: Tally, upgrading: bool
    ) -> None:
        self._store, self._catalog, self._backlog, self._tally = store, catalog, backlog, tally
        self._upgrading, self._upgrade_is_cut_short = upgrading, False
        self._recorded: LastRun | None = None

    @property
    def due(self) -> bool:
        return self._catalog.due

    def land(self, work: Work, record: Record) -> None:
        """A failure takes a finished row's place only if the file has changed, and is itself to blame."""
        page, replaces = record.page, work.replaces
        if record.failed and replaces.finished and (record.unreachable or replaces.upgrade):
            self._upgrade_is_cut_short |= replaces.upgrade and record.unreachable
            self._tally.count(
                page["page_id"], page["seconds"], f"{page['error']}; its earlier result is kept"
            )
        else:
            self._catalog.add(record, replaces)
            self._tally.count(page["page_id"], page["seconds"], page.get("error"))

    def flush(self) -> None:
        self._catalog.flush()
        self._record(RUNNING)

    def finish(self) -> None:
        self._catalog.amend(self._backlog.amendments())
        self._upgrading = self._upgrade_is_cut_short
        self._record(FINISHED)

    def stop(self) -> None:
        """If this cannot be written, `status` still sees that nobody holds the store."""
        if not storage_is_down():
            with suppress(StorageError), at_once():
                self._record(STOPPED)

    def _record(self, state: str) -> None:
        listed = self._backlog.listed  # first, since the listing goes on meanwhile
        run = LastRun(state, self._tally.left + self._catalog.unsaved, listed, self._upgrading)
        if run != self._recorded:
            record_run(self._store, run)
            self._recorded = run
