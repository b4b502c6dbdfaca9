"""Getting a Dask client: the caller's own, one for a scheduler's address, or a local cluster's."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from broadsheet.errors import BroadsheetError

LOOPBACK = "127.0.0.1"


@contextmanager
def connected(client: Client | None, scheduler: str | None, workers: int | None) -> Iterator[Client]:
    if client is not None:
        yield client
    elif scheduler is not None:
        try:
            client = Client(scheduler, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise BroadsheetError(f"Cannot reach the scheduler at {scheduler}: {error}") from error
        with client:
            yield client
    else:
        with local_cluster(workers) as cluster, Client(cluster, set_as_default=False) as client:
            yield client


@contextmanager
def local_cluster(workers: int | None = None) -> Iterator[LocalCluster]:
    """A process for each core, with everything listening on loopback alone."""
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=workers or CPU_COUNT,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
