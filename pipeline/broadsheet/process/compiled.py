"""The one way that Broadsheet compiles a loop.

A first run waits for the compiler, and every NumPy function that a kernel calls is compiled too.
So kernels are plain loops, and their callers make the arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile with numba: single-threaded, releasing the GIL, cached on disk where that is possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package nor home is writable, as in many containers
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A part of a kernel. As a kernel of its own, it would be compiled again for each constant argument."""
    return cast(Function, numba.njit(inline="always")(function))
