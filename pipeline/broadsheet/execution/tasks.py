"""What the workers of `run` are given: a page's whole way, or its tiles and their join."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from broadsheet.errors import BroadsheetError
from broadsheet.execution import way
from broadsheet.execution.job import Job
from broadsheet.execution.outcomes import LargePage, ManyPages, PageAttempt, TooLarge
from broadsheet.execution.plan import Batch, Work
from broadsheet.execution.worker import method_for
from broadsheet.store.records import Record


def page(work: Work, job: Job) -> Record | ManyPages | LargePage:
    """Decode a page and, unless it is larger than a tile, finish it."""
    method, attempt = method_for(job), PageAttempt(work=work)
    with attempt.step(job):
        return way.from_file(attempt, method, job)
    return attempt.failed()


def pages(batch: Batch, job: Job, do: Callable[[Work, Job], object]) -> list[object]:
    """The outcome of `do` for each, or the error that it raised. No pixels are among them."""

    def outcome_of(work: Work) -> object:
        try:
            return TooLarge() if isinstance(outcome := do(work, job), LargePage) else outcome
        except BroadsheetError as error:
            return error

    return list(map(outcome_of, batch.works))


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
    """Finish the whole page from its tiles' features."""
    spent = sum(seconds for row in tiles for _, seconds in row)
    method, attempt = method_for(job), replace(large.attempt, seconds=large.attempt.seconds + spent)
    features = [[features for features, _ in row] for row in tiles]
    with attempt.step(job):
        return way.from_tiles(attempt, large.sheet, features, method, job)
    return attempt.failed()
