"""Find the text, pictures and rules on every page of a scanned newspaper archive.

The names below are the public interface. The modules that hold them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from broadsheet.errors import BroadsheetError, PageError, UsageError
from broadsheet.version import __version__

if TYPE_CHECKING:
    from broadsheet.api import open, run, segment
    from broadsheet.layout import Layout, Region
    from broadsheet.results.results import Results

__all__ = [
    "BroadsheetError",
    "Layout",
    "PageError",
    "Region",
    "Results",
    "UsageError",
    "__version__",
    "open",
    "run",
    "segment",
]

# Loaded on first use, so that `broadsheet --help` does not wait for NumPy.
_HOMES = {
    "open": "api",
    "run": "api",
    "segment": "api",
    "Layout": "layout",
    "Region": "layout",
    "Results": "results.results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'broadsheet' has no attribute {name!r}")
    return getattr(import_module(f"broadsheet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
