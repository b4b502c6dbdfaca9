"""Measuring whole runs, and inputs to measure them on."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import psutil
from distributed import Client

import broadsheet
from broadsheet.archive.discover import discover
from broadsheet.execution.cluster import local_client
from broadsheet.files.location import Location

MB = 1e6
LEAST_PAGES = 36  # in a measured run, so that its two ends do not count for much
ROUNDS = 3  # of things compared, taken in turn, since a shared machine's speed wanders


@dataclass(frozen=True)
class Measured:
    pages: int
    wall: float
    cpu: float  # of the driver, the scheduler and the workers
    in_pages: float  # the part of it spent decoding and segmenting
    driver_peak: int  # bytes; the local scheduler is in the same process
    worker_peak: int


def files_of(pages: str) -> list[Path]:
    return [Path(source.location.path) for source in discover(Location.of(pages))]


def linked(files: Sequence[Path], folder: Path, count: int) -> Path:
    """A folder of `count` links that go round `files`."""
    for number, file in zip(range(count), cycle(files)):
        link = folder / f"{number // 1000}/{number}{file.suffix}"
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file)
    return folder


@contextmanager
def warm_cluster(
    files: Sequence[Path], scratch: Path, workers: int = 2, threads: int = 1
) -> Iterator[Client]:
    """A local cluster whose workers have loaded everything, so that start-up is not counted."""
    folder = scratch / f"warm-{time.monotonic_ns()}"
    one_of_each = list({file.suffix: file for file in files}.values())
    with local_client(workers, threads) as client:
        broadsheet.run(
            linked(one_of_each, folder / "in", 2 * workers * max(len(one_of_each), 2)), folder / "out", client
        )
        yield client


def measure(client: Client, input: Path | str, out: Path | str, **settings: Any) -> Measured:
    driver, workers = psutil.Process(), [psutil.Process(pid) for pid in client.run(os.getpid).values()]
    cpu, wall = -cpu_of(driver, *workers), -time.monotonic()
    with peaks(driver, *workers) as peak:
        summary = broadsheet.run(input, out, client, **settings)
    cpu, wall = cpu + cpu_of(driver, *workers), wall + time.monotonic()
    if not summary.ok:
        raise SystemExit(f"A page failed: {summary.last_error}")
    return Measured(summary.done, wall, cpu, summary.cpu_seconds, peak[0], max(peak[1:]))


def cpu_of(*processes: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


@contextmanager
def peaks(*processes: psutil.Process) -> Iterator[list[int]]:
    """Each process's peak resident memory: the kernel's own figure where there is one, or else sampled."""
    found, stop = [0] * len(processes), threading.Event()

    def sample() -> None:
        while True:
            for index, process in enumerate(processes):
                with suppress(psutil.Error):
                    found[index] = max(found[index], _high_water(process))
            if stop.wait(0.25 if sys.platform == "linux" else 0.02):
                return

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield found
    finally:
        stop.set()
        thread.join()
        for index, process in enumerate(processes):
            with suppress(psutil.Error):
                found[index] = max(found[index], _high_water(process))


def _high_water(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):
        return 1024 * int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    return process.memory_info().rss


def timed(*arguments: object) -> tuple[float, int, str]:
    """Wall seconds, peak memory and output of a fresh Python process."""
    started = time.monotonic()
    with (
        psutil.Popen(
            [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        ) as process,
        peaks(process) as peak,
    ):
        output, errors = process.communicate()
        seconds = time.monotonic() - started
    if process.returncode:
        raise SystemExit(errors)
    return seconds, peak[0], output
