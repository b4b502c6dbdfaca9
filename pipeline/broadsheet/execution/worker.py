"""A worker's state between tasks: its method, its model, and whether it is fit for the run."""

import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import dask
from dask.system import CPU_COUNT

import broadsheet
from broadsheet.errors import BroadsheetError
from broadsheet.execution.job import Job, this_process
from broadsheet.files.outage import OFF_THE_CLOCK
from broadsheet.methods import choose_model, load_method
from broadsheet.methods.models import ModelFile
from broadsheet.process.tuning import collect_seldom, keep_freed_memory, one_thread, release_freed_memory
from broadsheet.store.root import find_root

if TYPE_CHECKING:
    from broadsheet.methods.base import Method

MODELS: dict[str, ModelFile] = {}  # users' own, by run
CORES_SETTING = "broadsheet.worker-cores"  # in Dask's configuration
_LOADING = threading.Lock()


def model_for(job: Job) -> ModelFile | None:
    return job.model or MODELS.get(job.run) or choose_model(job.settings)


def self_contained(job: Job) -> Job:
    """For a process that has neither the worker's model nor other tasks to give tiles to."""
    return replace(job, tile_size=sys.maxsize, model=MODELS.get(job.run))


def method_for(job: Job) -> "Method":
    with _LOADING:  # or each thread would load a model of its own
        return _checked_method(job)


@cache
def cores() -> threading.Semaphore:
    """Held while computing, so that threads beyond the cores wait on storage without holding pixels."""
    return threading.Semaphore(dask.config.get(CORES_SETTING, CPU_COUNT))


@contextmanager
def room_to_compute() -> Iterator[None]:
    """Wait for a core, which is not the page's time."""
    with ExitStack() as stack:
        with OFF_THE_CLOCK.get()():
            stack.enter_context(cores())
        yield


def free_memory(method: "Method", if_needed: bool) -> None:
    """Give up what is kept from page to page for speed, before a file that takes much to decode."""
    if if_needed:
        method.release_memory()
        release_freed_memory()


@lru_cache(maxsize=4)
def _checked_method(job: Job) -> "Method":
    """Checked here, once a run, so that a worker that joins late is checked too."""
    if fault := _fault(job):
        raise BroadsheetError(f"The worker on {socket.gethostname()} (process {os.getpid()}) {fault}.")
    if job.driver != this_process():  # the caller's own process is not ours to tune
        collect_seldom()
        keep_freed_memory()
    method = load_method(job.settings, model_for(job))
    one_thread()  # after the method's imports, which load the libraries to be limited
    return method


def _fault(job: Job) -> str | None:
    if broadsheet.__version__ != job.version:
        return f"has Broadsheet {broadsheet.__version__}, not {job.version}"
    if (model := model_for(job)) and model.hash != job.model_hash:
        return f"has another model for '{job.settings.method}'"
    if job.local_input and not os.path.isdir(job.local_input):
        return f"cannot see {job.local_input}. INPUT must be on S3 or on a disk that all workers share"
    if find_root(job.store) is None:
        return f"cannot see {job.store}. OUT must be on S3 or on a disk that all workers share"
    return None
