"""What a page costs: beside its floor and its peer, by stage, by workers, by tile size, and from cold."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import chain, product
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from unittest import mock

import numpy as np

from broadsheet.archive.formats.base import Scan
from broadsheet.archive.source import open_source
from broadsheet.files.location import Location
from broadsheet.methods import choose_model
from broadsheet.methods.base import PREVIEW_SIDE
from broadsheet.methods.refined.inputs import BLOCK, CELL, GUTTER, texture_planes, working_sheet
from broadsheet.methods.refined.runtime import Model
from broadsheet.reading.survey import survey
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.regions.shapes import with_confidences
from broadsheet.settings import Settings
from broadsheet.store.arrays import write_arrays
from broadsheet.texture.glcm import glcm_features
from jobs.bench.meter import LEAST_PAGES, ROUNDS, files_of, linked, measure, timed, warm_cluster
from jobs.bench.tesseract import Tesseract
from jobs.figures.tables import print_table


def cost(pages: str, scratch: Path) -> None:
    """A core is slower while its neighbour works. So the peer runs alone, and two at once as the job does."""
    files, jobs = files_of(pages), []
    floor, alone, paired = list[float](), list[float](), list[float]()
    archive = linked(files, scratch / "in", len(files) * -(-LEAST_PAGES // len(files)))
    try:
        peer = _peer()
    except ImportError as error:
        peer = None
        print(f"Tesseract is left out: {error}")
    with warm_cluster(files, scratch) as client, ProcessPoolExecutor(2, get_context("spawn")) as pair:
        for turn in range(ROUNDS):
            jobs.append(measure(client, archive, scratch / f"out{turn}"))
            share = files[turn::ROUNDS]
            floor += chain(*(_cpu_by_page(file, _full_size) for file in share))
            if peer:
                alone += chain(*map(_peer_seconds, share))
                paired += chain(*pair.map(_peer_seconds, share))
    each = mean(job.cpu / job.pages for job in jobs)
    stored = sum(file.stat().st_size for file in (scratch / "out0").rglob("*") if file.is_file())
    rows = [
        ["whole job", f"{each:.3f} s"],
        ["of which Dask, Zarr and catalog", f"{mean(1 - job.in_pages / job.cpu for job in jobs):.1%}"],
        [
            "decoding at full size, alone",
            f"{mean(floor):.3f} s; the job is {each / mean(floor):.2f} times that",
        ],
        ["stored", f"{stored / jobs[0].pages / 1000:.1f} kB"],
    ]
    if peer:
        rows += (
            [f"Tesseract {peer.version} layout, {how}", f"{spent:.2f} s; {spent / each:.1f} times the job"]
            for how, spent in (("alone", mean(alone)), ("two at once", mean(paired)))
        )
    print_table(f"CPU a page, over {len(files)} files", ["", "a page"], rows)


def stages(pages: str, scratch: Path) -> None:
    shipped, files, seconds = choose_model(Settings()), files_of(pages), dict[str, float]()
    assert shipped is not None
    model = Model(shipped.data, shipped.name)
    assert model.reader is not None

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        started = time.process_time()
        yield
        seconds[name] = seconds.get(name, 0) + time.process_time() - started

    for number, file in enumerate([*files[:1], *files]):
        with open_source(Location.of(file)) as document:
            with stage("decode"):
                scan = document.page(0)
                scan.grey(PREVIEW_SIDE)
            with stage("the sheet: find, turn, scale, level, straighten"):
                sheet = working_sheet(scan)
        with stage("GLCM"):
            features = glcm_features(sheet.grey, (BLOCK, BLOCK))
        with stage("standardize, cluster, rank"):
            planes = texture_planes(features)
        with stage("network"):
            probabilities = model.predict(sheet.grey, planes)
        with stage("pictures, rules and lines"):
            page = survey(sheet.grey, probabilities[:GUTTER], probabilities[GUTTER], sheet.pitch, CELL)
        with stage("roles, stories and outlines"):
            shapes = with_confidences(model.reader.read(page), probabilities, CELL)
        with stage("mask and layout"):
            assert sheet.to_page is not None
            layout = layout_from_straight(shapes, sheet.to_page, sheet.width, sheet.height, cell=CELL)
        with stage("write arrays"):
            write_arrays(Location.of(scratch), file.name, layout)
        if not number:  # the first go loads and compiles
            seconds.clear()
    total = sum(seconds.values())
    rows = (
        [name, f"{1000 * spent / len(files):.0f}", f"{spent / total:.0%}"] for name, spent in seconds.items()
    )
    print_table("Stages", ["stage", "CPU ms a page", "share"], rows)


def workers(pages: str, scratch: Path) -> None:
    files, counts = files_of(pages), sorted({1, 2, os.cpu_count() or 1})
    archive = linked(files, scratch / "in", max(3 * len(files), 3 * LEAST_PAGES))
    rates = dict.fromkeys(counts, 0.0)
    for turn, count in product(range(ROUNDS), counts):
        with warm_cluster(files, scratch, count) as client:
            job = measure(client, archive, scratch / f"out{count}-{turn}")
        rates[count] += job.pages / job.wall / ROUNDS
    rows = ([count, f"{rate:.2f}", f"{rate / rates[1]:.2f}"] for count, rate in rates.items())
    print_table("Workers", ["workers", "pages a second", "against one"], rows)


def tiles(pages: str, scratch: Path) -> None:
    """Tiles pay only when workers would otherwise be idle, so one page alone is timed too."""
    files, rows = sorted(files_of(pages), key=_pixels)[-4:], []
    with warm_cluster(files, scratch) as client:
        for method, sizes in (("refined", (512, 8192)), ("oudjemia", (2048, 4096, 8192, 16384))):
            for size in sizes:
                many, one = (
                    measure(
                        client,
                        linked(files, scratch / f"{method}{size}-{n}", n),
                        scratch / f"out-{method}{size}-{n}",
                        method=method,
                        tile_size=size,
                    )
                    for n in (4, 1)
                )
                rows.append([f"`{method}`", size, f"{many.cpu / many.pages:.2f}", f"{one.wall:.2f}"])
    print_table(
        "Tile size, on the four largest pages",
        ["method", "tile", "CPU s a page", "wall s for a lone page"],
        rows,
    )


def start(pages: str, scratch: Path) -> None:
    files = sorted(files_of(pages), key=_pixels)

    def one_page(kernels: int) -> float:
        out = scratch / f"out{time.monotonic_ns()}"
        with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch / f"kernels{kernels}")):
            return timed("-m", "broadsheet", "run", files[len(files) // 2], out)[0]

    first, later = zip(*((one_page(turn), one_page(turn)) for turn in range(ROUNDS)))
    rows = [
        ["`--help`", f"{median(timed('-m', 'broadsheet', '--help')[0] for _ in range(5)):.2f}"],
        ["one page", f"{median(later):.1f}"],
        ["the first page after installing, which compiles the kernels", f"{median(first):.1f}"],
    ]
    print_table("From cold", ["", "wall s"], rows)


def _full_size(scan: Scan) -> np.ndarray:
    return scan.grey(max(scan.width, scan.height))


def _pixels(file: Path) -> int:
    with open_source(Location.of(file)) as document:
        return int(np.prod(document.size(0)))


@cache
def _peer() -> Tesseract:
    return Tesseract()


def _peer_seconds(file: Path) -> list[float]:
    peer = _peer()
    return _cpu_by_page(file, lambda scan: peer.outlines(_full_size(scan)))


def _cpu_by_page(file: Path, work: Callable[[Scan], object]) -> list[float]:
    seconds = []
    with open_source(Location.of(file)) as document:
        for index in range(document.page_count):
            started = time.process_time()
            work(document.page(index))
            seconds.append(time.process_time() - started)
    return seconds
