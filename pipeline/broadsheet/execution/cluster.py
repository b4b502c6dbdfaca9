"""Getting a Dask client: the caller's own, one for a scheduler's address, or a local cluster's."""

import logging
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from multiprocessing import resource_tracker

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.execution.worker import CORES_SETTING
from broadsheet.process.notices import say

LOOPBACK = "127.0.0.1"
# By default each connection keeps its last 1,000 batches of messages, of up to 1 MB each, for debugging.
SHORT_LOGS = {"distributed.admin.low-level-log-length": 10}
_CONFIG = {
    **SHORT_LOGS,
    CORES_SETTING: 1,
    "distributed.scheduler.allowed-failures": 0,  # a dead worker's pages go straight to quarantine
    "distributed.worker.profile.enabled": False,
    # A worker holds no results to spill, and one paused for its libraries' memory would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.worker.memory.monitor-interval": "500ms",
    "distributed.scheduler.active-memory-manager.start": False,  # it balances results, and nobody keeps any
}
_UNWATCHED = {"distributed.admin.tick.interval": "500ms", "distributed.admin.system-monitor.interval": "10s"}
_DASHBOARD_PORT = 8787  # Dask's usual one


def check_cluster(
    client: Client | None,
    scheduler: str | None,
    workers: int | None,
    page_seconds: float,
    outage_seconds: float,
    dashboard: bool = False,
) -> None:
    """Refuse, before any work, what no cluster could run by."""
    if sum(choice is not None for choice in (client, scheduler, workers)) > 1:
        raise UsageError("Give only one of workers, scheduler and client.")
    if workers is not None and workers < 1:
        raise UsageError(f"The number of workers must be at least 1, not {workers}.")
    if not 0 < page_seconds <= 86_400:
        raise UsageError(
            f"The seconds a page may take must be above 0 and at most a day, not {page_seconds}."
        )
    if not outage_seconds >= 0:
        raise UsageError(f"The seconds to wait out an outage must be 0 or more, not {outage_seconds}.")
    if dashboard and (client is not None or scheduler is not None):
        raise UsageError("The dashboard is for a local run. A scheduler serves its own.")
    if dashboard and find_spec("bokeh") is None:
        raise UsageError("The dashboard needs Bokeh: pip install 'broadsheet[dashboard]'.")


@contextmanager
def connected(
    client: Client | None, scheduler: str | None, workers: int | None, threads: int, dashboard: bool = False
) -> Iterator[Client]:
    with ExitStack() as stack:
        if scheduler is not None:
            try:
                with dask.config.set(SHORT_LOGS):
                    client = stack.enter_context(Client(scheduler, set_as_default=False))
            except (OSError, ValueError, RuntimeError, TypeError) as error:
                raise BroadsheetError(f"Cannot reach the scheduler at {scheduler}: {error}") from error
        elif client is None:
            client = stack.enter_context(local_client(workers, threads, dashboard))
        yield client


@contextmanager
def local_client(workers: int | None = None, threads: int = 1, dashboard: bool = False) -> Iterator[Client]:
    """A process for each core, with everything listening on loopback alone."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CONFIG if dashboard else _CONFIG | _UNWATCHED))
        stack.enter_context(_main_hidden())
        with _interrupts_held():
            cluster = LocalCluster(
                n_workers=workers or CPU_COUNT,
                threads_per_worker=threads,
                host=LOOPBACK,
                dashboard_address=f"{LOOPBACK}:{_dashboard_port() if dashboard else 0}",
                scheduler_kwargs={"dashboard": dashboard},  # loading Bokeh adds seconds to the start
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        if dashboard:
            say(f"Dashboard: http://{LOOPBACK}:{cluster.scheduler.http_server.port}/status")
        yield client


def _dashboard_port() -> int:
    """The usual one if it is free, and otherwise any."""
    with suppress(OSError), socket.create_server((LOOPBACK, _DASHBOARD_PORT)):
        return _DASHBOARD_PORT
    return 0


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Workers need nothing from the caller's script, and would run it again if it has no main guard."""
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the held signal, so Ctrl-C reaches the driver alone, and it stops them in order."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # now, because starting it releases the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
