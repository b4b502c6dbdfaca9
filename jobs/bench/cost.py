"""What a page costs: beside its floor and its peer, by stage, by workers, by tile size, and from cold."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np

from broadsheet.archive.formats.base import Scan
from broadsheet.archive.source import open_source
from broadsheet.methods import choose_model
from broadsheet.methods.base import PREVIEW_SIDE
from broadsheet.methods.refined.inputs import BLOCK, texture_planes, working_sheet
from broadsheet.methods.refined.method import layout_of
from broadsheet.methods.refined.runtime import Model
from broadsheet.settings import Settings
from broadsheet.storage import Location
from broadsheet.store.arrays import write_arrays
from broadsheet.texture.glcm import glcm_features
from jobs.bench.meter import files_of, linked, measure, timed, warm_cluster
from jobs.tables import print_table
from jobs.tesseract import Tesseract

_LEAST_PAGES = 36  # in a measured run, so that its two ends do not count for much


def cost(pages: str, scratch: Path) -> None:
    files = files_of(pages)
    with warm_cluster(files, scratch) as client:
        job = measure(client, _enough(files, scratch), scratch / "out")
    each, stored = (
        job.cpu / job.pages,
        sum(f.stat().st_size for f in (scratch / "out").rglob("*") if f.is_file()),
    )
    floor = _cpu_per_page(files, _full_size)
    rows = [
        ["whole job", f"{each:.3f} s"],
        ["of which Dask, Zarr and catalog", f"{1 - job.in_pages / job.cpu:.1%}"],
        ["decoding at full size, alone", f"{floor:.3f} s; the job is {each / floor:.2f} times that"],
        ["stored", f"{stored / job.pages / 1000:.1f} kB"],
    ]
    try:
        peer = Tesseract()
        seconds = _cpu_per_page(files, lambda scan: peer.outlines(_full_size(scan)))
        rows.append(
            [f"Tesseract {peer.version} layout", f"{seconds:.2f} s; {seconds / each:.1f} times the job"]
        )
    except ImportError as error:
        rows.append(["Tesseract", f"left out: {error}"])
    print_table(f"CPU a page, over {len(files)} files", ["", "a page"], rows)


def stages(pages: str, scratch: Path) -> None:
    shipped, files, seconds = choose_model(Settings()), files_of(pages), dict[str, float]()
    assert shipped is not None
    model = Model(shipped.data, shipped.name)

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
            with stage("measure type, scale, level, straighten"):
                sheet = working_sheet(scan)
        with stage("GLCM"):
            features = glcm_features(sheet.grey, (BLOCK, BLOCK))
        with stage("standardize, cluster, rank"):
            planes = texture_planes(features)
        with stage("network"):
            probabilities = model.predict(sheet.grey, planes)
        with stage("regions"):
            layout = layout_of(probabilities, sheet)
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
    files, rates = files_of(pages), {}
    archive = linked(files, scratch / "in", max(2 * len(files), 2 * _LEAST_PAGES))
    for count in sorted({1, 2, os.cpu_count() or 1}):
        with warm_cluster(files, scratch, count) as client:
            job = measure(client, archive, scratch / f"out{count}")
        rates[count] = job.pages / job.wall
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
    usage = median(timed("-m", "broadsheet", "--help")[0] for _ in range(5))
    page = median(
        timed("-m", "broadsheet", "run", files[len(files) // 2], scratch / f"out{n}")[0] for n in range(3)
    )
    print_table(
        "From cold, kernels compiled",
        ["", "wall s"],
        [["`--help`", f"{usage:.2f}"], ["one page", f"{page:.1f}"]],
    )


def _enough(files: list[Path], scratch: Path) -> Path:
    return linked(files, scratch / "in", len(files) * -(-_LEAST_PAGES // len(files)))


def _full_size(scan: Scan) -> np.ndarray:
    return scan.grey(max(scan.width, scan.height))


def _pixels(file: Path) -> int:
    with open_source(Location.of(file)) as document:
        return int(np.prod(document.size(0)))


def _cpu_per_page(files: list[Path], work: Callable[[Scan], object]) -> float:
    started, count = time.process_time(), 0
    for file in files:
        with open_source(Location.of(file)) as document:
            for index in range(document.page_count):
                work(document.page(index))
            count += document.page_count
    return (time.process_time() - started) / count
