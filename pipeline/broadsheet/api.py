"""The public functions. Each imports what it needs when called, which keeps start-up short."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location, Options, PathLike
from broadsheet.methods import choose_model, load_method
from broadsheet.settings import (
    DEFAULT_METHOD,
    DEFAULT_OUTAGE_SECONDS,
    DEFAULT_PAGE_SECONDS,
    DEFAULT_TILE_SIZE,
    DEMO_FOLDER,
    BlockSize,
    parse_settings,
)

if TYPE_CHECKING:
    import numpy as np
    from distributed import Client
    from PIL import Image

    from broadsheet.execution.summary import Summary
    from broadsheet.layout import Layout
    from broadsheet.results.results import Results

MIN_TILE_SIZE = 64
REMOTE_THREADS = 3  # a worker computes one page while it fetches the next and stores the last


def segment(
    image_or_path: "PathLike | np.ndarray | Image.Image",
    method: str = DEFAULT_METHOD,
    *,
    model: PathLike | None = None,
    block_size: BlockSize | None = None,
    page: int = 1,
    direction: str = "ltr",
    orient: bool = True,
) -> "Layout":
    """Find the regions, lines and stories of one page, in this process.

    `image_or_path` is a file's path or URL, a Pillow image, or a grey, RGB or RGBA array. `page`
    counts from 1 in a file of several. `direction="rtl"` reads columns from the right. `orient=False`
    takes the page as upright and dark on light. Raises PageError if the file cannot be read.
    """
    from broadsheet.archive.pixels import ImagePage
    from broadsheet.archive.source import open_source

    settings = parse_settings(method, block_size, direction, orient)
    segmenter = load_method(settings, choose_model(settings, model))
    if not isinstance(image_or_path, str | os.PathLike):
        return segmenter.segment(segmenter.prepare(ImagePage(image_or_path)))
    try:
        with open_source(Location.of(image_or_path)) as document:
            sheet = segmenter.prepare(document.page(page - 1))
    except PageError as error:
        raise PageError(f"{os.fspath(image_or_path)}: {error}") from error
    return segmenter.segment(sheet)


def run(
    input: PathLike,
    out: PathLike,
    client: "Client | None" = None,
    *,
    method: str = DEFAULT_METHOD,
    model: PathLike | None = None,
    block_size: BlockSize | None = None,
    direction: str = "ltr",
    orient: bool = True,
    date_order: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    tile_size: int = DEFAULT_TILE_SIZE,
    page_seconds: float = DEFAULT_PAGE_SECONDS,
    outage_seconds: float = DEFAULT_OUTAGE_SECONDS,
    shard: str | None = None,
    retry_failed: bool = False,
    upgrade: bool = False,
    dashboard: bool = False,
    input_options: Options | None = None,
    out_options: Options | None = None,
    progress: "Callable[[Summary], None] | None" = None,
) -> "Summary":
    """Segment every page of `input` that the store `out` does not hold yet.

    The work is done by `client`, or on the cluster at `scheduler`, or else by `workers` local processes
    (one for each core). A page that cannot be done gets a `failed` row and raises nothing.
    `shard="3/16"` does one of 16 independent parts of the archive. `upgrade` also does again the pages that
    an earlier release's model made. `date_order`, "dmy" or "mdy", settles dates such as 5/8/1914.
    Storage that is down is waited for, up to `outage_seconds`. `dashboard` serves Dask's, on loopback.
    `input_options` and `out_options` are fsspec's storage options. `progress` is called often.
    """
    from broadsheet.execution.cluster import check_cluster, connected
    from broadsheet.execution.job import Job
    from broadsheet.execution.plan import Redo
    from broadsheet.execution.run import Scope, run_job
    from broadsheet.files.outage import riding_out
    from broadsheet.store.shards import Shard

    check_cluster(client, scheduler, workers, page_seconds, outage_seconds, dashboard)
    if tile_size < MIN_TILE_SIZE:
        raise UsageError(f"The tile size must be at least {MIN_TILE_SIZE} pixels, not {tile_size}.")
    settings = parse_settings(method, block_size, direction, orient)
    model_file = choose_model(settings, model)
    if model is not None:
        load_method(settings, model_file)  # a bad file is refused here, and not by every worker
    archive, store = Location.of(input, input_options), Location.of(out, out_options)
    part = None if shard is None else Shard.parse(shard)
    store, model_hash = store / part.name if part else store, model_file.hash if model_file else None
    job = Job(settings, model_hash, store, tile_size, page_seconds, own_model=model is not None)
    scope = Scope(archive, part, date_order, Redo(retry_failed, upgrade, model_hash))
    threads = 1 if archive.local and store.local else REMOTE_THREADS
    with riding_out(outage_seconds):
        return run_job(
            scope, job, model_file, connected(client, scheduler, workers, threads, dashboard), progress
        )


def open(
    out: PathLike,
    *,
    sources: PathLike | None = None,
    input_options: Options | None = None,
    out_options: Options | None = None,
) -> "Results":
    """Open a store for reading, at any time during or after a run.

    `sources` is the folder that INPUT has moved to, if it has. The options are as for `run`.
    """
    from broadsheet.archive.reopen import Sources
    from broadsheet.results.results import Results
    from broadsheet.store.reader import Catalog

    moved_to = None if sources is None else Location.of(sources, input_options)
    return Results(Catalog(Location.of(out, out_options)), Sources(moved_to, input_options))


def demo_archive(folder: PathLike = f"{DEMO_FOLDER}/archive") -> str:
    """Draw eight newspaper pages in `folder`, unless they are there, and return their manifest."""
    from broadsheet.synthetic.demo import draw_archive

    with Location.of(folder).explained("write", missing_is_fault=True):
        return str(draw_archive(Path(folder)))
