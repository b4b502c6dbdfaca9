"""The one way that Broadsheet compiles a loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba: single-threaded, releasing the GIL, cached on disk where that is possible."""
    try:
        return cast(Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # neither the package nor home is writable, as in many containers
        return cast(Function, numba.njit(nogil=True)(function))
