"""Getting a Dask client: the caller's own, one for a scheduler's address, or a local cluster's."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from broadsheet.errors import BroadsheetError
from broadsheet.execution.worker import CORES_SETTING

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
    # These feed only the dashboard, or balance results that nobody keeps.
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.active-memory-manager.start": False,
}


@contextmanager
def connected(
    client: Client | None, scheduler: str | None, workers: int | None, threads: int
) -> Iterator[Client]:
    with ExitStack() as stack:
        if scheduler is not None:
            try:
                with dask.config.set(SHORT_LOGS):
                    client = stack.enter_context(Client(scheduler, set_as_default=False))
            except (OSError, ValueError, RuntimeError, TypeError) as error:
                raise BroadsheetError(f"Cannot reach the scheduler at {scheduler}: {error}") from error
        elif client is None:
            client = stack.enter_context(local_client(workers, threads))
        yield client


@contextmanager
def local_client(workers: int | None = None, threads: int = 1) -> Iterator[Client]:
    """A process for each core, with everything listening on loopback alone."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CONFIG))
        stack.enter_context(_main_hidden())
        with _interrupts_held():
            cluster = LocalCluster(
                n_workers=workers or CPU_COUNT,
                threads_per_worker=threads,
                host=LOOPBACK,
                dashboard_address=f"{LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},  # loading Bokeh would add seconds to every start
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        yield client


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
