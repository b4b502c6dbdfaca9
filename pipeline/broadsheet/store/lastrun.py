"""How far the latest run came. It is for `status`; what is done is known from the catalog alone."""

import json
from dataclasses import asdict, dataclass, replace

from broadsheet.files.location import Location
from broadsheet.files.rewriting import rewrite
from broadsheet.store.lock import is_locked

RUNNING, FINISHED, STOPPED = "running", "finished", "stopped"
_FILE = "catalog/run.json"


@dataclass(frozen=True)
class LastRun:
    state: str = RUNNING
    left: int = 0  # pages
    listed: bool = False  # whether all of INPUT was seen, so that `left` is all that is left
    upgrading: bool = False  # a page may have its new arrays and its old row, so the next run must go on


def last_run(store: Location) -> LastRun | None:
    """None if no run has left a record, as in format 1."""
    before, held = recorded_run(store), is_locked(store)
    run = recorded_run(store)  # again, since a run may have begun or ended meanwhile
    if run and run.state == RUNNING:
        return run if held or run != before else replace(run, state=STOPPED)
    return LastRun() if held else run  # its holder is opening the catalog, or reading text


def recorded_run(store: Location) -> LastRun | None:
    try:
        return LastRun(**json.loads((store / _FILE).read()))
    except (FileNotFoundError, ValueError, TypeError):
        return None


def record_run(store: Location, run: LastRun) -> None:
    rewrite(store / _FILE, json.dumps(asdict(run)).encode())


def note_kill(store: Location) -> None:
    """For a new holder of the lock: a run that is still on record as running was killed."""
    if (run := recorded_run(store)) and run.state == RUNNING:
        record_run(store, replace(run, state=STOPPED))
