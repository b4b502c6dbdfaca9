"""Starting real processes and servers for the benchmark and the tests. Servers listen on loopback alone."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, TypeVar

HOST = "127.0.0.1"
# Without a dashboard Dask still serves HTTP, and by default on every interface.
DASK_OPTIONS = ("--host", HOST, "--dashboard-address", f"{HOST}:0", "--no-dashboard")

T = TypeVar("T")


@contextmanager
def started(
    *command: object, env: Mapping[str, str] | None = None, **options: Any
) -> Iterator[subprocess.Popen]:
    """A process in a group of its own, which is ended with all that it started."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with subprocess.Popen(
        list(map(str, command)),
        text=True,
        start_new_session=True,
        env={**os.environ, **(env or {})},
        **options,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition: Callable[[], T], seconds: float = 120) -> T:
    due = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > due:
            raise TimeoutError("the awaited state never came")
        time.sleep(0.05)
    return found


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def serving(port: int, *command: object, **options: Any) -> Iterator[subprocess.Popen]:
    """As `started`, once the process listens on `port`."""
    with started(*command, **options) as process:
        wait_for(lambda: process.poll() is not None or listening(port))
        if process.poll() is not None:
            raise RuntimeError(f"{' '.join(map(str, command))} ended with status {process.returncode}.")
        yield process


@contextmanager
def moto_server() -> Iterator[int]:
    """The port of an empty S3 server."""
    port = free_port()
    with serving(port, sys.executable, "-m", "moto.server", "-H", HOST, "-p", port):
        yield port


@contextmanager
def dask_scheduler(**options: Any) -> Iterator[tuple[str, subprocess.Popen]]:
    """A scheduler's address, and its process."""
    port = free_port()
    command = (sys.executable, "-m", "dask", "scheduler", *DASK_OPTIONS, "--port", port)
    with serving(port, *command, **options) as process:
        yield f"tcp://{HOST}:{port}", process


def dask_worker(address: str, *arguments: object, **options: Any) -> AbstractContextManager[subprocess.Popen]:
    """A worker with one thread, unless `arguments` say otherwise."""
    command = (sys.executable, "-m", "dask", "worker", address, *DASK_OPTIONS, "--nthreads", 1)
    return started(*command, *arguments, **options)
