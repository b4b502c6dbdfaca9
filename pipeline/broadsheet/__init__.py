"""Find the text, pictures and rules on every page of a scanned newspaper archive.

The names below are the public interface. The modules that hold them may change.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from broadsheet.errors import BroadsheetError, PageError, UsageError
from broadsheet.version import __version__

if TYPE_CHECKING:
    from broadsheet.api import demo_archive, open, run, segment
    from broadsheet.execution.read import read
    from broadsheet.execution.read_summary import ReadSummary
    from broadsheet.execution.summary import Summary
    from broadsheet.layout import Layout, Line, Region, Story
    from broadsheet.results.page import Page
    from broadsheet.results.results import Results
    from broadsheet.results.selection import Selection

# onnxruntime reads this as it is imported, and otherwise reports home. Every process that uses
# Broadsheet, a remote worker included, passes here first.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

__all__ = [
    "BroadsheetError",
    "Layout",
    "Line",
    "Page",
    "PageError",
    "ReadSummary",
    "Region",
    "Results",
    "Selection",
    "Story",
    "Summary",
    "UsageError",
    "__version__",
    "demo_archive",
    "open",
    "read",
    "run",
    "segment",
]

# Loaded on first use, so that `broadsheet --help` does not wait for NumPy.
_HOMES = {
    "demo_archive": "api",
    "open": "api",
    "read": "execution.read",
    "ReadSummary": "execution.read_summary",
    "run": "api",
    "segment": "api",
    "Layout": "layout",
    "Line": "layout",
    "Region": "layout",
    "Story": "layout",
    "Page": "results.page",
    "Results": "results.results",
    "Selection": "results.selection",
    "Summary": "execution.summary",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'broadsheet' has no attribute {name!r}")
    return getattr(import_module(f"broadsheet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
