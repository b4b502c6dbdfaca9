"""How many pages a second one driver and one scheduler can carry, with page tasks that do no work."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path
from statistics import mean
from unittest import mock

import psutil
from distributed import Client

import broadsheet
from broadsheet.execution import tasks
from broadsheet.execution.job import Job
from broadsheet.execution.plan import Work
from broadsheet.store.records import DONE, Record, source_columns
from jobs.bench.catalog import random_regions
from jobs.bench.loopback import dask_scheduler, dask_worker
from jobs.bench.meter import LEAST_PAGES, ROUNDS, cpu_of, files_of, linked, measure, warm_cluster
from jobs.figures.tables import print_table

_PAGES, _REGIONS = 20_000, 100
_THREADS = 256  # of each of two workers, so that the window is as wide as on a large cluster


def page(work: Work, job: Job) -> Record:
    """A record as large as a real page's."""
    return Record(
        source_columns(work.source, 0, 1) | {"status": DONE, "regions": _REGIONS, "seconds": 0}, _regions()
    )


@cache
def _regions() -> bytes:
    return random_regions(_REGIONS).to_batches()[0].serialize().to_pybytes()


def ceiling(pages: str, scratch: Path) -> None:
    """Real pages are timed in turn with the empty ones, since the cores fed are the ratio of the two."""
    files = files_of(pages)
    real = linked(files, scratch / "real", max(len(files), LEAST_PAGES))
    empty = linked(files, scratch / "empty", _PAGES)
    jobs, costs, rates = [], [], []
    for turn in range(ROUNDS):
        with warm_cluster(files, scratch) as client:
            jobs.append(measure(client, real, scratch / f"real{turn}"))
        cost, rate = _carry(empty, scratch / f"empty{turn}")
        costs.append(cost)
        rates.append(rate)
    a_page = mean(job.in_pages / job.pages for job in jobs)
    each = {name: mean(cost[name] for cost in costs) for name in costs[0]}
    rows = [
        [name, f"{1000 * seconds:.2f}", f"{1 / seconds:.0f}", f"{a_page / seconds:.0f}"]
        for name, seconds in each.items()
    ]
    rows.append(["all processes sharing this machine", "", f"{mean(rates):.0f}", ""])
    print_table(
        f"Empty pages on {2 * _THREADS} threads",
        ["", "CPU ms a page", "pages a second", f"cores fed, at {a_page:.3f} s a real page"],
        rows,
    )


def _carry(archive: Path, out: Path) -> tuple[dict[str, float], float]:
    """CPU seconds a page in the driver and in the scheduler, and the pages a second that were seen."""
    with ExitStack() as stack:
        address, scheduler = stack.enter_context(dask_scheduler())
        for _ in range(2):
            stack.enter_context(dask_worker(address, "--no-nanny", "--nthreads", _THREADS))
        client = stack.enter_context(Client(address))
        client.wait_for_workers(2)
        client.run(_regions)
        stack.enter_context(mock.patch.object(tasks, "page", page))
        processes = {"driver": psutil.Process(), "scheduler": psutil.Process(scheduler.pid)}
        before = {name: cpu_of(process) for name, process in processes.items()}
        summary = broadsheet.run(archive, out, client)
        each = {name: (cpu_of(process) - before[name]) / summary.done for name, process in processes.items()}
    return each, summary.done / summary.seconds
