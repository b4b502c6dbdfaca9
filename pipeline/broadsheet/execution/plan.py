"""What one file still needs, given the rows that the store has of it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from broadsheet.archive.source import Source, printable
from broadsheet.errors import UsageError
from broadsheet.store.amendment import Amendment
from broadsheet.store.eviction import Replaces
from broadsheet.store.ledger import Entry, Ledger
from broadsheet.store.records import metadata_of


@dataclass(frozen=True)
class Work:
    """One page, or a file that has not been opened yet (`page_count` is None)."""

    source: Source
    index: int = 0
    page_count: int | None = None
    replaces: Replaces = field(default_factory=Replaces)
    deaths: int = 0  # of workers that were holding it

    @property
    def name(self) -> str:
        return self.source.page_id(self.index, self.page_count)

    def __dask_tokenize__(self) -> object:
        """Dask would otherwise hash every field, which is a third of the driver's time."""
        return self.source.name, self.index


@dataclass(frozen=True)
class Batch:
    """Pages that share a task."""

    works: list[Work]

    def __dask_tokenize__(self) -> object:
        return self.works[0].__dask_tokenize__()


@dataclass(frozen=True)
class Redo:
    """Which pages are done again although their file has not changed."""

    failed: bool = False
    outdated: bool = False  # those of format 1, or of a model other than `model_hash`
    model_hash: str | None = None

    def wants(self, entry: Entry, source: Source) -> bool:
        if entry.failed:  # new metadata may mean that a METS file was mended
            return self.failed or entry.stamp != source.stamp
        return self.outdated and (entry.model_hash != self.model_hash or not entry.has_lines)


class Plan(NamedTuple):
    works: list[Work]
    standing: list[Entry]  # rows that need no worker
    amendments: list[Amendment]


def plan(source: Source, ledger: Ledger, redo: Redo) -> Plan:
    entries = ledger.entries(source.name)
    others = {
        name: rows
        for name in (*source.aliases, *ledger.failed_folders_above(source.name))
        if (rows := ledger.entries(name))
    }
    if not entries and not others:
        return Plan([Work(source)], [], [])
    # A file that is out of reach for now costs no finished page its results.
    earlier = [*entries, *(entry for rows in others.values() for entry in rows)]
    if (source.problem or source.size is None) and _any_finished(earlier):
        return Plan([], earlier, [])
    if _any_finished(cold := [entry for name in source.out_of_reach for entry in others.get(name, ())]):
        return Plan([], cold, [])
    _check_same_archive(source, entries)

    current = [entry for entry in entries if entry.is_of(source)]
    standing = [entry for entry in current if not redo.wants(entry, source)]
    replaces = Replaces(
        tuple({entry.part for entry in earlier}),
        tuple(others),
        tuple({entry.stamp for entry in current}),
        finished=_any_finished([entry for entry in earlier if entry not in current] if current else earlier),
    )
    works = _works(source, current, standing, replaces)
    amendments = _new_metadata(source, [entry for entry in current if not entry.failed])
    if not works and not source.problem:  # else the new rows evict them
        amendments += [Amendment(e.part, name) for name, rows in others.items() for e in rows if e.failed]
    return Plan(works, standing, amendments)


def _works(source: Source, current: list[Entry], standing: list[Entry], replaces: Replaces) -> list[Work]:
    page_count = next((entry.page_count for entry in current if entry.page_count), None)
    if page_count is None:
        return [] if standing else [Work(source, replaces=replaces)]
    finished = {entry.page - 1 for entry in current if not entry.failed}
    upgrade = replace(replaces, finished=True, upgrade=True)
    missing = sorted(set(range(page_count)) - {entry.page - 1 for entry in standing})
    return [Work(source, index, page_count, upgrade if index in finished else replaces) for index in missing]


def _new_metadata(source: Source, finished: list[Entry]) -> list[Amendment]:
    stale = [entry for entry in finished if entry.stamp != source.stamp] if source.metadata_known else []
    stamps = tuple({entry.stamp for entry in stale})
    return [Amendment(part, source.name, stamps, metadata_of(source)) for part in {e.part for e in stale}]


def _check_same_archive(source: Source, entries: list[Entry]) -> None:
    for entry in entries[:1]:
        if entry.source != printable(str(source.location)) and not entry.failed and entry.size != source.size:
            raise UsageError(
                f"The store already holds '{source.name}' from {entry.source}, and {source.location} is "
                "another file. Run on a folder that holds both, or give a new OUT."
            )


def _any_finished(entries: list[Entry]) -> bool:
    return not all(entry.failed for entry in entries)
