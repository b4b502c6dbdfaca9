"""Settings for a whole process. The command and the workers make them; importing Broadsheet does not."""

import atexit
import ctypes
import gc
import platform
from functools import cache

_GC_THRESHOLD = 20_000  # at Python's 700, collecting takes a third of the time to import the libraries
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


@cache
def collect_seldom() -> None:
    gc.set_threshold(_GC_THRESHOLD)
    atexit.register(gc.freeze)  # or leaving takes half a second, to pick the libraries' objects apart


@cache
def keep_freed_memory() -> None:
    """Dask has glibc return every freed array to the system, and each page would fault it all in again."""
    if libc := _glibc():
        libc.mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # the most that it takes
        libc.mallopt(_M_TRIM_THRESHOLD, 128 << 20)


def release_freed_memory() -> None:
    if libc := _glibc():
        libc.malloc_trim(0)


@cache
def one_thread() -> None:
    """Dask gives each core its own task; threads inside libraries would only fight over the cores."""
    import cv2
    from threadpoolctl import threadpool_limits

    cv2.setNumThreads(1)
    threadpool_limits(1)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
