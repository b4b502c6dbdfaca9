"""A whole `read`: giving text to the pages of a store."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import Any

from distributed import Client

from broadsheet import api
from broadsheet.errors import UsageError, unknown
from broadsheet.execution.cluster import check_cluster, connected
from broadsheet.execution.driver import Driver, drive
from broadsheet.execution.enlist import check_workers
from broadsheet.execution.read_backlog import ReadBacklog
from broadsheet.execution.read_summary import ReadSummary
from broadsheet.execution.read_tasks import READ, Outcome, ReadJob, ReadWork, engine_fault
from broadsheet.execution.summary import Summary
from broadsheet.execution.tally import Tally
from broadsheet.files.location import Location, Options, PathLike
from broadsheet.files.outage import riding_out
from broadsheet.process.notices import say
from broadsheet.settings import DEFAULT_OUTAGE_SECONDS, DEFAULT_PAGE_SECONDS
from broadsheet.store.index import current_index, text_files
from broadsheet.store.lock import locked
from broadsheet.store.repair import make_current
from broadsheet.store.root import find_root
from broadsheet.store.shards import Shard, shards_in
from broadsheet.store.words_writer import TextWriter, sweep
from broadsheet.text.tesseract import EngineMissing, check_language

OCR_CHOICES = ("auto", "always", "never")
_QUICKLY_INDEXED = 3  # catalog parts, of about two seconds each

Progress = Callable[[ReadSummary], None]


def read(
    out: PathLike,
    client: Client | None = None,
    *,
    ocr: str = "auto",
    lang: str | None = None,
    where: Mapping[str, Any] | None = None,
    again: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    page_seconds: float = DEFAULT_PAGE_SECONDS,
    outage_seconds: float = DEFAULT_OUTAGE_SECONDS,
    shard: str | None = None,
    retry_failed: bool = False,
    sources: PathLike | None = None,
    input_options: Options | None = None,
    out_options: Options | None = None,
    progress: Progress | None = None,
) -> ReadSummary:
    """Give text to the lines, regions and stories of each page in the store `out` that has none yet.

    With `ocr="auto"` it is the text that came with the page, and Tesseract's where none came; "never" and
    "always" take only the one or the other. `lang` is Tesseract's name for a language, "eng" by default.
    `where` chooses pages with the keywords of `query`, and `again` reads those that have text too.
    `sources` is as for `open`, and the rest as for `run`. A page that cannot be read raises nothing: it gets
    a `text_error`.
    """
    check_cluster(client, scheduler, workers, page_seconds, outage_seconds)
    if (choice := str(ocr).strip().lower()) not in OCR_CHOICES:
        raise unknown("OCR choice", str(ocr), OCR_CHOICES)
    if where is not None and not isinstance(where, Mapping):
        raise UsageError(f"where takes a dict such as {{'date': 1914}}, not {where!r}.")
    language = None if lang is None else check_language(lang)
    if shard is not None:
        out = str(Location.of(out) / Shard.parse(shard).name)
    with riding_out(outage_seconds), ExitStack() as held:
        results = api.open(out, sources=sources, input_options=input_options, out_options=out_options)
        catalog, query = results._catalog, results.query(**(where or {}))._query
        store = catalog.store
        shards = [s.name for s in shards_in(store) if find_root(store / s.name)] if catalog.sharded else []
        job = ReadJob(store, shards[0] if shards else "", results._sources, choice, language, page_seconds)
        own_cluster = client is None and scheduler is None
        if own_cluster and job.ocr != "never":
            _check_engine(job, [engine_fault(job)])
        locks = {one: held.enter_context(locked(one)) for one in [store / s for s in shards] or [store]}
        for one in locks:
            make_current(one)
            sweep(one)
        backlog = ReadBacklog(catalog, query, job, again, retry_failed)
        threads = api.REMOTE_THREADS if backlog.remote else 1
        cluster = connected(client, scheduler, workers, threads)
        summary = _work_off(
            backlog, job, cluster, own_cluster, TextWriter(lambda one: locks[one]()), progress
        )
        # Elsewhere the index lies on the machine that searches, and a shard's is that of the whole.
        if store.local and shard is None and (files := text_files(store)):
            current_index(store, files, progress=_announce_indexing)
        return summary


def _work_off(
    backlog: ReadBacklog,
    job: ReadJob,
    cluster: AbstractContextManager[Client],
    own_cluster: bool,
    writer: TextWriter,
    progress: Progress | None,
) -> ReadSummary:
    found = _Findings()
    tally = Tally(backlog, lambda summary: progress(found.added_to(summary)) if progress else None)

    def land(work: ReadWork, outcome: Outcome) -> None:
        if outcome.record:
            writer.add(backlog.parts[work.part], work.name, outcome.record)
        if not outcome.error:
            found.count(work.name, outcome.record.columns if outcome.record else work.row)
        tally.count(work.name, outcome.seconds, outcome.error)

    if not backlog.empty:
        tally.report()
        with cluster as client:
            check_workers(client)
            if not own_cluster and job.ocr != "never":
                _check_engine(job, client.run(engine_fault, job, on_error="ignore").values())
            drive(Driver(client, READ, job, backlog, land), tally, writer)
    return found.added_to(tally.report())


def _announce_indexing(done: int, parts: int) -> None:
    if done == 1 and parts > _QUICKLY_INDEXED:
        say(f"All text is saved. Indexing {parts:,} catalog parts for search.")


def _check_engine(job: ReadJob, faults: Iterable[str | None]) -> None:
    """With `auto` the engine may never be needed, so its lack is said and does not stop the work."""
    fault = next(filter(None, faults), None)
    if fault and job.needs_engine:
        raise EngineMissing(fault)
    if fault:
        say(f"{fault} Until then, only pages that came with text can be read.")


class _Findings:
    def __init__(self) -> None:
        self._sources: Counter[str] = Counter()
        self._summary = ReadSummary()

    def count(self, page_id: str, columns: Mapping[str, Any]) -> None:
        self._sources[columns["text_source"]] += 1
        so_far, doubt = self._summary, columns.get("text_warnings")
        self._summary = replace(
            so_far,
            words=so_far.words + columns.get("text_words", 0),
            words_lost=so_far.words_lost + columns.get("text_words_lost", 0),
            doubtful=so_far.doubtful + bool(doubt),
            last_doubt=f"{page_id}: {doubt}" if doubt else so_far.last_doubt,
        )

    def added_to(self, summary: Summary) -> ReadSummary:
        return replace(self._summary, sources=dict(self._sources), **vars(summary))
