"""What workers run for `read`: one page, from its catalog rows to its words."""

import os
import socket
import uuid
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

import broadsheet
from broadsheet.archive.reopen import Sources
from broadsheet.archive.source import printable
from broadsheet.errors import BroadsheetError, PageError
from broadsheet.execution.attempt import Attempt
from broadsheet.execution.job import this_process
from broadsheet.execution.task import Task
from broadsheet.execution.worker import room_to_compute
from broadsheet.files.location import Location, StorageError
from broadsheet.layout import Layout, Region
from broadsheet.process.tuning import collect_seldom, one_thread
from broadsheet.store.lines import read_lines
from broadsheet.store.records import REGIONS, STORIES, region_fields, stories_of
from broadsheet.store.root import find_root
from broadsheet.store.words import NO_TEXT, packed, write_words
from broadsheet.store.words_writer import TextRecord
from broadsheet.text import tesseract
from broadsheet.version import __version__


@dataclass(frozen=True)
class ReadJob:
    out: Location
    first_shard: str  # a folder of OUT that is a store, or "" if OUT is one
    sources: Sources
    ocr: str
    language: str | None  # None if the user named none
    page_seconds: float
    run: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    driver: tuple[str, int] = field(default_factory=this_process)
    version: str = __version__

    def __dask_tokenize__(self) -> object:
        return self.run

    def __hash__(self) -> int:
        return hash(self.run)

    @property
    def needs_engine(self) -> bool:
        """Whether the user has asked for Tesseract, and not merely allowed it."""
        return self.ocr == "always" or (self.ocr == "auto" and self.language is not None)

    @property
    def engine_language(self) -> str:
        return self.language or tesseract.DEFAULT_LANGUAGE


@dataclass(frozen=True)
class ReadWork:
    row: dict[str, Any]  # of the catalog; `zarr_path` begins with the page's shard
    part: tuple[str, str]  # its shard and name
    regions: bytes  # Arrow record batches, which the driver does not open
    stories: bytes
    deaths: int = 0

    @property
    def name(self) -> str:
        return self.row["page_id"]

    @property
    def has_text(self) -> bool:
        return self.row["text_source"] not in (None, NO_TEXT)

    def __dask_tokenize__(self) -> object:
        return self.name


@dataclass(frozen=True)
class Outcome:
    record: TextRecord | None  # None leaves the page as it is
    seconds: float = 0
    error: str | None = None


def read_page(work: ReadWork, job: ReadJob) -> Outcome:
    """No failure, and no lack of new text, costs a page the text that it has."""
    from broadsheet.text.prose import passages
    from broadsheet.text.reader import PageReader

    ready(job)
    attempt = Attempt()
    with attempt.step(job):
        layout = _layout(work, job.out)
        reader = PageReader(work.row, layout, job.sources, room_to_compute)
        reading = reader.read(job.ocr, job.engine_language, job.run)
        texts = packed(work.name, passages(reading.text, layout) if reading else [])
    if attempt.error or reading is None:
        error = printable(attempt.error) or None
        columns = {"text_source": NO_TEXT, "text_error": error, "text_words": 0, "text_words_lost": 0}
        return Outcome(
            None if work.has_text else TextRecord(columns, packed(work.name, [])), attempt.seconds, error
        )
    write_words(job.out, work.row["zarr_path"], work.name, reading.text)
    columns = {
        "text_source": reading.source,
        "text_origin": reading.origin,
        "text_language": reading.language,
        "text_error": None,
        "text_warnings": "; ".join(reading.warnings) or None,
        "text_words": len(reading.text.words),
        "text_words_lost": reading.lost,
    }
    return Outcome(TextRecord(columns, texts), attempt.seconds)


def crashed(work: ReadWork, error: str) -> Outcome:
    """With no `text_source`, so that the page is not tried again unasked."""
    return Outcome(
        None if work.has_text else TextRecord({"text_source": None, "text_error": error}), 0, error
    )


@lru_cache(maxsize=4)
def ready(job: ReadJob) -> None:
    """Checked here, once a run, so that a worker that joins late is checked too."""
    fault = engine_fault(job) if job.needs_engine else None
    if broadsheet.__version__ != job.version:
        fault = f"It has Broadsheet {broadsheet.__version__}, not {job.version}."
    elif find_root(job.out / job.first_shard if job.first_shard else job.out) is None:
        fault = f"It cannot see {job.out}. OUT must be on S3 or on a disk that all workers share."
    if fault:
        raise BroadsheetError(
            f"The worker on {socket.gethostname()} (process {os.getpid()}) is unfit. {fault}"
        )
    if job.driver != this_process():  # the caller's own process is not ours to tune
        collect_seldom()
    one_thread()


def engine_fault(job: ReadJob) -> str | None:
    try:
        tesseract.data_folder(job.engine_language)
    except tesseract.EngineMissing as error:
        return str(error)
    return None


def _layout(work: ReadWork, out: Location) -> Layout:
    """Without its arrays, which reading has no use for."""
    rows = pa.ipc.read_record_batch(work.regions, REGIONS).sort_by("order").to_pylist()
    regions = tuple(Region(**region_fields(row)) for row in rows)
    stories = stories_of(pa.ipc.read_record_batch(work.stories, STORIES).to_pylist(), regions)
    row, none = work.row, np.zeros((0, 0), np.uint8)
    try:
        lines = read_lines(out, row)
    except BroadsheetError as error:
        if isinstance(error, StorageError):
            raise
        raise PageError(str(error)) from None
    return Layout(row["width"], row["height"], none, none, regions, lines, stories, row["orientation"] or 0)


READ = Task(read_page, crashed, ready)
