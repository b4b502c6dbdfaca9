"""Ten times the pages, and ten times the pixels."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from statistics import mean
from typing import Any

import cv2
import numpy as np
import tifffile
from PIL import Image

from broadsheet.synthetic.page import draw_page
from jobs.bench.meter import MB, Measured, files_of, linked, measure, timed, warm_cluster
from jobs.figures.tables import print_table

_FILES: dict[str, tuple[str, dict[str, Any]]] = {
    "grey.jpg": ("L", {}),
    "bitonal.tif": ("1", {"compression": "group4"}),
    "colour.tif": ("RGB", {"compression": "packbits"}),
    "cmyk.tif": ("CMYK", {"compression": "packbits"}),
    "48-bit.tif": ("RGB;16", {}),
    "alpha.png": ("RGBA", {"compress_level": 1}),
    "progressive.jpg": ("RGB", {"progressive": True}),
    "colour.webp": ("RGB", {"method": 0}),
    "colour.bmp": ("RGB", {}),
}


def pages(_: str, scratch: Path) -> None:
    """Small drawn pages, on which any cost that grows with the work shows most.

    The short run repeats beside the long one, with a worker each, so that both meet the same machine.
    """
    files = [scratch / f"{seed}.png" for seed in range(20)]
    for seed, file in enumerate(files):
        Image.fromarray(draw_page(np.random.default_rng(seed), 280, 380, 8, 2).grey).save(file)
    with ThreadPoolExecutor(1) as beside:
        long = beside.submit(_in_fresh_processes, linked(files, scratch / "long", 4000))
        short: list[Measured] = []
        while not (short and long.done()):
            short.append(_in_fresh_processes(linked(files, scratch / f"short{len(short)}", 400)))
    rows = (
        [
            jobs[0].pages,
            len(jobs),
            f"{mean(job.cpu / job.pages for job in jobs):.4f}",
            f"{mean(job.driver_peak for job in jobs) / MB:.0f}",
            f"{mean(job.worker_peak for job in jobs) / MB:.0f}",
        ]
        for jobs in (short, [long.result()])
    )
    print_table(
        "More pages",
        ["pages", "runs", "CPU s a page", "driver and scheduler, peak MB", "worker, peak MB"],
        rows,
    )


def pixels(_: str, scratch: Path) -> None:
    """One dense drawn page at two resolutions. All but the JPEGs must be decoded at full size."""
    drawn, rows = draw_page(np.random.default_rng(2), 2300, 3260, 15, 8).grey, []
    for scale in (1, 10**0.5):
        grey = cv2.resize(drawn, None, fx=scale, fy=scale)
        for name, (mode, options) in _FILES.items():
            file = scratch / f"{scale:.0f}-{name}"
            if mode == "RGB;16":  # Pillow cannot write it. Scanners fill only 12 of the bits
                tifffile.imwrite(file, np.dstack([grey.astype(np.uint16) << 4] * 3), photometric="rgb")
            else:
                Image.fromarray(grey).convert(mode, dither=Image.Dither.NONE).save(file, **options)
            job = _in_fresh_processes(linked([file], scratch / f"in-{file.name}", 3))
            rows.append(
                [name, f"{grey.size / 1e6:.1f}", f"{job.cpu / job.pages:.2f}", f"{job.worker_peak / MB:.0f}"]
            )
    print_table(
        "More pixels",
        ["file", "Mpx", "CPU s a page", "worker, peak MB"],
        sorted(rows, key=lambda row: row[0]),
    )


def _in_fresh_processes(archive: Path) -> Measured:
    """A peak is a process's highest ever, so each measurement needs its own."""
    return Measured(**json.loads(timed("-m", __name__, archive)[2]))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    with warm_cluster(files_of(f"{folder}/0/0.*"), folder.parent, workers=1) as client:
        print(json.dumps(asdict(measure(client, folder, f"{folder}-out"))))
