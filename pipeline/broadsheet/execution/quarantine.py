"""A second try, in a process of its own, for a page whose worker died.

Dask blames every task that a dead worker held. Alone in a process, a page that is to blame shows it,
and takes no worker or neighbour with it.
"""

import os
import pickle
import signal
import subprocess
import sys
from typing import Any

from broadsheet.errors import BroadsheetError
from broadsheet.execution.task import AnyJob, Task
from broadsheet.execution.watchdog import TIMEOUT_MARK

_STARTED = b"page started\n"
_STOP_SIGNALS = (-signal.SIGTERM, -signal.SIGINT)


def isolated(work: Any, job: AnyJob, task: Task) -> object:
    """As `task.do`. None means that the process was stopped before it finished."""
    if task.ready:
        task.ready(job)
    request = pickle.dumps((work, task.alone(job) if task.alone else job, task))
    child = subprocess.run([sys.executable, "-P", "-m", __name__], input=request, capture_output=True)
    if child.returncode == 0:
        outcome = pickle.loads(child.stdout)
        if isinstance(outcome, BroadsheetError):
            raise outcome
        return outcome
    if child.returncode in _STOP_SIGNALS:
        return None
    if _STARTED not in child.stderr:
        last_line = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise BroadsheetError(f"A worker cannot start a process to retry a page in: {last_line}")
    if TIMEOUT_MARK in child.stderr:
        return task.failure(work, f"the page took longer than the limit of {job.page_seconds:g} seconds")
    return task.failure(work, f"the page crashed its worker ({_ending(child.returncode)})")


def _ending(status: int) -> str:
    if status > 0:
        return f"exit status {status}"
    name = signal.Signals(-status).name
    return "killed, perhaps for lack of memory" if name == "SIGKILL" else name


def _child() -> None:
    reply = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a decoder that prints must not garble the reply
    work, job, task = pickle.load(sys.stdin.buffer)
    try:
        if task.ready:
            task.ready(job)
        os.write(2, _STARTED)
        outcome = task.do(work, job)
    except BroadsheetError as error:
        outcome = error
    with reply:
        pickle.dump(outcome, reply)


if __name__ == "__main__":
    _child()
