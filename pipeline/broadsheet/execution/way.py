"""A page's way from its file to the store. Errors and time are `attempt`'s business, memory `worker`'s."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from broadsheet.archive.formats import open_document
from broadsheet.archive.source import Unreachable, fetch
from broadsheet.execution.job import Job
from broadsheet.execution.outcomes import LargePage, ManyPages, PageAttempt
from broadsheet.execution.plan import Work
from broadsheet.execution.worker import free_memory, room_to_compute
from broadsheet.layout import Layout
from broadsheet.regions.coverage import mean_confidence, stray_ink
from broadsheet.store.objects import write_page
from broadsheet.store.records import Record, done_record, source_columns
from broadsheet.texture.tiles import join_tiles, tile_grid

if TYPE_CHECKING:
    from broadsheet.methods.base import Method, Sheet


def from_file(attempt: PageAttempt, method: "Method", job: Job) -> Record | ManyPages | LargePage:
    work = attempt.work
    stream = _fetch_file(work)
    with room_to_compute():
        free_memory(method, if_needed=work.source.large)
        with stream, open_document(stream, work.page_count) as document:
            if work.page_count is None and document.page_count > 1:
                return ManyPages(document.page_count)
            attempt.work = replace(work, page_count=work.page_count or 1)
            scan = document.page(work.index)
            free_memory(method, if_needed=scan.needs_room and not work.source.large)
            sheet = method.prepare(scan)  # decode, find the sheet, set it upright
            del scan  # it may hold the page at full size
            attempt.warnings += document.warnings
        if sheet.block and max(sheet.grey.shape) > job.tile_size:
            return LargePage(attempt, sheet, tile_grid(sheet.grey.shape, sheet.block, job.tile_size))
        layout = method.segment(sheet)  # texture, clusters, regions, then lines, roles and stories
        quality = _assess(sheet, layout, attempt)
    return _store(attempt, layout, quality, job)


def from_tiles(
    attempt: PageAttempt, sheet: "Sheet", tiles: list[list[np.ndarray]], method: "Method", job: Job
) -> Record:
    """The rest of a large page's way, once other tasks have measured the texture of its tiles."""
    with room_to_compute():
        layout = method.finish(sheet, join_tiles(tiles))
        quality = _assess(sheet, layout, attempt)
    return _store(attempt, layout, quality, job)


def _fetch_file(work: Work) -> BinaryIO:
    source = work.source
    if source.problem:
        raise Unreachable(source.problem)
    return fetch(source.location, source.version if (work.page_count or 1) > 1 else None, source.large)


def _assess(sheet: "Sheet", layout: Layout, attempt: PageAttempt) -> dict[str, Any]:
    return {
        "confidence": mean_confidence(layout),
        "stray_ink": stray_ink(layout, sheet.grey, sheet.to_source),
        "warnings": "; ".join(dict.fromkeys([*attempt.warnings, *layout.warnings])) or None,
    }


def _store(attempt: PageAttempt, layout: Layout, quality: dict[str, Any], job: Job) -> Record:
    work = attempt.work
    known = source_columns(work.source, work.index, work.page_count) | quality
    known |= {"seconds": attempt.seconds_so_far(), "model_hash": job.model_hash}
    return done_record(known | {"zarr_path": write_page(job.store, work.name, layout)}, layout)
