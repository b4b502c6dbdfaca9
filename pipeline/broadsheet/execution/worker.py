"""A worker's state between tasks."""

from functools import cache, lru_cache

import cv2
from threadpoolctl import threadpool_limits

from broadsheet.methods import load_method
from broadsheet.methods.base import Method
from broadsheet.settings import Settings


@lru_cache(maxsize=4)
def method_for(settings: Settings) -> Method:
    method = load_method(settings)
    _one_thread()  # after the method's imports, which load the libraries to be limited
    return method


@cache
def _one_thread() -> None:
    """Dask gives each core its own task; threads inside libraries would only fight over the cores."""
    cv2.setNumThreads(1)
    threadpool_limits(1)
