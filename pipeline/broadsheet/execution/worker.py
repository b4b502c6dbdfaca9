"""A worker's state between tasks: its method, its model, and whether it is fit for the run."""

import ctypes
import gc
import os
import platform
import socket
from functools import cache, lru_cache

import broadsheet
from broadsheet.errors import BroadsheetError
from broadsheet.execution.job import Job, this_process
from broadsheet.methods import choose_model, load_method
from broadsheet.methods.base import Method
from broadsheet.methods.models import ModelFile
from broadsheet.settings import GC_THRESHOLD
from broadsheet.store.root import find_root

MODELS: dict[str, ModelFile] = {}  # users' own, by run


def model_for(job: Job) -> ModelFile | None:
    return MODELS.get(job.run) or choose_model(job.settings)


@lru_cache(maxsize=4)
def method_for(job: Job) -> Method:
    """Checked here, once a run, so that a worker that joins late is checked too."""
    if fault := _fault(job):
        raise BroadsheetError(f"The worker on {socket.gethostname()} (process {os.getpid()}) {fault}.")
    if job.driver != this_process():  # the caller's own process is not ours to tune
        gc.set_threshold(GC_THRESHOLD)
        _keep_freed_memory()
    method = load_method(job.settings, model_for(job))
    _one_thread()  # after the method's imports, which load the libraries to be limited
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


@cache
def _one_thread() -> None:
    """Dask gives each core its own task; threads inside libraries would only fight over the cores."""
    import cv2
    from threadpoolctl import threadpool_limits

    cv2.setNumThreads(1)
    threadpool_limits(1)


@cache
def _keep_freed_memory() -> None:
    """Dask has glibc return every freed array to the system, and each page would fault it all in again."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3  # from malloc.h
        libc = ctypes.CDLL(None)
        libc.mallopt(mmap_threshold, 32 << 20)  # the most that it takes
        libc.mallopt(trim_threshold, 128 << 20)
