"""Running the real command. Servers are started as the benchmark starts them."""

import os
import subprocess
import sys

from jobs.bench.loopback import dask_scheduler, dask_worker, free_port, listening, started, wait_for

__all__ = ["COMMAND", "cli", "dask_scheduler", "dask_worker", "free_port", "listening", "started", "wait_for"]

COMMAND = [sys.executable, "-m", "broadsheet"]


def cli(*arguments, env=None, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        **options,
    )
