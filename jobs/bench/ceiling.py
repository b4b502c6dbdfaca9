"""How many pages a second one driver and one scheduler can carry, with page tasks that do no work."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path
from unittest import mock

import psutil
from distributed import Client

import broadsheet
from broadsheet.execution import tasks
from broadsheet.execution.backlog import Work
from broadsheet.execution.job import Job
from broadsheet.store.records import DONE, Record, source_columns
from jobs.bench.catalog import random_regions
from jobs.bench.meter import cpu_of, files_of, linked, server
from jobs.tables import print_table

_PAGES, _REGIONS = 20_000, 100
_THREADS = 256  # of each of two workers, so that the window is as wide as on a large cluster
_LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


def page(work: Work, job: Job) -> Record:
    """A record as large as a real page's."""
    return Record(
        source_columns(work.source, 0, 1) | {"status": DONE, "regions": _REGIONS, "seconds": 0}, _regions()
    )


@cache
def _regions() -> bytes:
    return random_regions(_REGIONS).to_batches()[0].serialize().to_pybytes()


def ceiling(pages: str, scratch: Path) -> None:
    archive = linked(files_of(pages), scratch / "in", _PAGES)
    with ExitStack() as stack:
        scheduler, port = stack.enter_context(server("dask", "scheduler", *_LOOPBACK, "--port"))
        address = f"tcp://127.0.0.1:{port}"
        for _ in range(2):
            stack.enter_context(
                server(
                    "dask",
                    "worker",
                    address,
                    *_LOOPBACK,
                    "--no-nanny",
                    "--nthreads",
                    str(_THREADS),
                    "--worker-port",
                )
            )
        client = stack.enter_context(Client(address))
        client.wait_for_workers(2)
        client.run(_regions)
        stack.enter_context(mock.patch.object(tasks, "page", page))
        processes = {"driver": psutil.Process(), "scheduler": scheduler}
        before = {name: cpu_of(process) for name, process in processes.items()}
        summary = broadsheet.run(archive, scratch / "out", client)
        each = {name: (cpu_of(process) - before[name]) / summary.done for name, process in processes.items()}
    rows = [[name, f"{1000 * seconds:.2f}", f"{1 / seconds:.0f}"] for name, seconds in each.items()]
    rows.append(["all processes sharing this machine", "", f"{summary.done / summary.seconds:.0f}"])
    print_table(f"Empty pages on {2 * _THREADS} threads", ["", "CPU ms a page", "pages a second"], rows)
