"""Running the real command, and real servers, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

COMMAND = [sys.executable, "-m", "broadsheet"]


def cli(*arguments, env=None, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        **options,
    )


@contextmanager
def started(*command, env=None, **options):
    """A process in a group of its own, which is ended with all that it started."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with subprocess.Popen(
        list(map(str, command)), text=True, start_new_session=True, env=os.environ | (env or {}), **options
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition, seconds=120):
    due = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < due, "the awaited state never came"
        time.sleep(0.05)
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def dask_scheduler():
    port = free_port()
    options = ("--host", "127.0.0.1", "--port", port, "--dashboard-address", "127.0.0.1:0", "--no-dashboard")
    with started(sys.executable, "-m", "dask", "scheduler", *options) as process:
        wait_for(lambda: listening(port))
        yield f"tcp://127.0.0.1:{port}", process


def dask_worker(address, *options, **popen):
    local = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard", "--nthreads", 1)
    return started(sys.executable, "-m", "dask", "worker", address, *local, *options, **popen)
