"""What workers run: a page's whole way, or its tiles and their join."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from broadsheet.archive.formats import open_document
from broadsheet.archive.source import fetch
from broadsheet.errors import BroadsheetError, PageError
from broadsheet.execution.backlog import Work
from broadsheet.execution.job import Job
from broadsheet.execution.watchdog import deadline
from broadsheet.execution.worker import cores, method_for
from broadsheet.layout import Layout
from broadsheet.process.tuning import release_freed_memory
from broadsheet.regions.coverage import mean_confidence, stray_ink
from broadsheet.store.objects import write_page
from broadsheet.store.records import Record, done_record, failed_record, source_columns
from broadsheet.texture.tiles import Tile, join_tiles, tile_grid

if TYPE_CHECKING:  # the driver imports this module, and should not wait for numba
    from broadsheet.methods.base import Sheet


@dataclass(frozen=True)
class ManyPages:
    """A file holds several pages; each becomes a task of its own."""

    count: int


@dataclass
class Attempt:
    """One go at one page: its time so far, and what went wrong."""

    work: Work
    seconds: float = 0
    warnings: list[str] = field(default_factory=list)
    error: str = ""

    @contextmanager
    def step(self, job: Job) -> Iterator[None]:
        """Count CPU time, and keep any error that concerns only this page."""
        started = time.thread_time()
        try:
            with deadline(job):
                yield
        except PageError as error:
            self.error = str(error)
        except BroadsheetError:
            raise
        except MemoryError:
            self.error = "there is not enough memory for the page"
        except Exception as error:
            self.error = f"unexpected {type(error).__name__}: {error}"
        finally:
            self.seconds += time.thread_time() - started

    def failed(self) -> Record:
        return failure(self.work, self.error, self.seconds)

    def written(self, sheet: "Sheet", layout: Layout, job: Job) -> Record:
        started = time.thread_time()
        known = source_columns(self.work.source, self.work.index, self.work.page_count)
        known |= {
            "confidence": mean_confidence(layout),
            "stray_ink": stray_ink(layout, sheet.grey, sheet.to_source),
            "seconds": self.seconds + time.thread_time() - started,
            "warnings": "; ".join(dict.fromkeys([*self.warnings, *layout.warnings])) or None,
            "model_hash": job.model_hash,
            "zarr_path": write_page(job.store, known["page_id"], layout),
        }
        return done_record(known, layout)


@dataclass(frozen=True)
class LargePage:
    """A decoded page that waits on its worker for tile tasks. The driver sees only its type."""

    attempt: Attempt
    sheet: "Sheet"
    grid: list[list[Tile]]

    def __sizeof__(self) -> int:  # tells Dask what moving it would cost
        return self.sheet.grey.nbytes


def failure(work: Work, error: str, seconds: float = 0) -> Record:
    return failed_record(source_columns(work.source, work.index, work.page_count), error, seconds)


def page(work: Work, job: Job) -> Record | ManyPages | LargePage:
    """Decode a page and, unless it is larger than a tile, finish it."""
    method, source, attempt = method_for(job), work.source, Attempt(work)
    with attempt.step(job):
        if source.problem:
            raise PageError(source.problem)
        stream = fetch(source.location, source.version if work.page_count else None, source.large)
    if attempt.error:
        return attempt.failed()
    with cores(), attempt.step(job):
        if source.large:
            method.release_memory()
            release_freed_memory()
        with stream, open_document(stream) as document:
            if work.page_count is None and document.page_count > 1:
                return ManyPages(document.page_count)
            attempt.work = replace(work, page_count=work.page_count or 1)
            sheet = method.prepare(document.page(work.index))
            attempt.warnings += document.warnings
        if sheet.block and max(sheet.grey.shape) > job.tile_size:
            return LargePage(attempt, sheet, tile_grid(sheet.grey.shape, sheet.block, job.tile_size))
        layout = method.segment(sheet)
    return attempt.failed() if attempt.error else attempt.written(sheet, layout, job)


def count_tiles(large: LargePage) -> tuple[int, int]:
    return len(large.grid), len(large.grid[0])


def cut(large: LargePage, row: int, column: int) -> tuple[np.ndarray, tuple[int, int] | None]:
    """A tile's own pixels, so that a worker that takes the tile does not fetch the whole page."""
    return large.sheet.grey[large.grid[row][column]].copy(), large.sheet.block


def glcm(tile: tuple[np.ndarray, tuple[int, int]]) -> tuple[np.ndarray, float]:
    from broadsheet.texture.glcm import glcm_features

    started = time.thread_time()
    return glcm_features(*tile), time.thread_time() - started


def join(large: LargePage, tiles: list[list[tuple[np.ndarray, float]]], job: Job) -> Record:
    """Standardize, cluster, rank and refine the whole page from its tiles' features."""
    spent = sum(seconds for row in tiles for _, seconds in row)
    method = method_for(job)
    attempt = replace(large.attempt, seconds=large.attempt.seconds + spent)
    with cores(), attempt.step(job):
        features = join_tiles([[features for features, _ in row] for row in tiles])
        layout = method.finish(large.sheet, features)
    return attempt.failed() if attempt.error else attempt.written(large.sheet, layout, job)
