"""A store's totals."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.layout import CLASSES, KINDS
from broadsheet.store.reader import Catalog
from broadsheet.store.records import FAILED

_SUMMED = [
    "seconds",
    "stories",
    *(f"{kind}_regions" for kind in KINDS),
    *(f"share_{name}" for name in CLASSES),
]
_EXAMPLES = 20  # page ids kept for each cause


@dataclass
class Totals:
    done: int = 0
    failed: int = 0
    sums: dict[str, float] = field(default_factory=lambda: dict.fromkeys(_SUMMED, 0))
    causes: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[str]] = field(default_factory=dict)
    warnings: Counter[str] = field(default_factory=Counter)  # pages, by cause
    warning_examples: dict[str, list[str]] = field(default_factory=dict)
    outdated: int = 0  # done pages that an upgrade would do again
    text_sources: Counter[str] = field(default_factory=Counter)  # pages that have been read
    text_causes: Counter[str] = field(default_factory=Counter)  # pages that could not be
    text_examples: dict[str, list[str]] = field(default_factory=dict)

    @property
    def stories(self) -> int:
        return int(self.sums["stories"])

    @property
    def seconds_per_page(self) -> float:
        return self.sums["seconds"] / max(self.done + self.failed, 1)

    def regions(self, kind: str) -> int:
        return int(self.sums[f"{kind}_regions"])

    def share(self, name: str) -> float:
        """The class's mean share of a page."""
        return self.sums[f"share_{name}"] / max(self.done, 1)


def totals(catalog: Catalog) -> Totals:
    found = Totals()
    columns = [
        "page_id",
        "status",
        "error",
        "warnings",
        "model_hash",
        "lines",
        "text_source",
        "text_error",
        *_SUMMED,
    ]
    for pages in catalog.each_part(lambda part: part.read("pages", columns)):
        failures = pages.filter(pc.equal(pages["status"], FAILED))
        found.failed += len(failures)
        found.done += len(pages) - len(failures)
        for name in _SUMMED:
            found.sums[name] += pc.sum(pages[name]).as_py() or 0
        for page_id, error in _given(pages, "error"):
            _count(_cause(error), page_id, found.causes, found.examples)
        found.outdated += _outdated(pages, catalog.attributes["model_hash"])
        found.text_sources.update(pages["text_source"].drop_null().to_pylist())
        for page_id, error in _given(pages, "text_error"):
            _count(_cause(error), page_id, found.text_causes, found.text_examples)
        for page_id, warnings in _given(pages, "warnings"):
            for cause in dict.fromkeys(
                _cause(warning.partition(": ")[0]) for warning in warnings.split("; ")
            ):
                _count(cause, page_id, found.warnings, found.warning_examples)
    return found


def _outdated(pages: pa.Table, model_hash: str | None) -> int:
    other_model = pc.not_equal(pages["model_hash"], pa.scalar(model_hash, pa.string()))
    old = pc.or_(pc.is_null(pages["lines"]), pc.fill_null(other_model, False))
    return pc.sum(pc.and_(old, pc.not_equal(pages["status"], FAILED))).as_py() or 0


def _given(pages: pa.Table, column: str) -> Iterable[tuple[str, str]]:
    rows = pages.filter(pc.is_valid(pages[column]))
    return zip(rows["page_id"].to_pylist(), rows[column].to_pylist())


def _cause(message: str) -> str:
    return message.partition(" (")[0]  # the brackets hold a decoder's own details


def _count(cause: str, page_id: str, counts: Counter[str], examples: dict[str, list[str]]) -> None:
    counts[cause] += 1
    if counts[cause] <= _EXAMPLES:
        examples.setdefault(cause, []).append(page_id)
