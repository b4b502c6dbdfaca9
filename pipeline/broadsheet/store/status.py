"""A store's totals."""

from collections import Counter
from dataclasses import dataclass, field

import pyarrow.compute as pc

from broadsheet.layout import CLASSES, KINDS
from broadsheet.store.reader import Catalog
from broadsheet.store.records import FAILED

_SUMMED = ["seconds", *(f"{kind}_regions" for kind in KINDS), *(f"share_{name}" for name in CLASSES)]
_EXAMPLES = 20  # page ids kept for each cause


@dataclass
class Totals:
    done: int = 0
    failed: int = 0
    sums: dict[str, float] = field(default_factory=lambda: dict.fromkeys(_SUMMED, 0))
    causes: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[str]] = field(default_factory=dict)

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
    for pages in catalog.each_part(lambda part: part.read("pages", ["page_id", "status", "error", *_SUMMED])):
        failures = pages.filter(pc.equal(pages["status"], FAILED))
        found.failed += len(failures)
        found.done += len(pages) - len(failures)
        for name in _SUMMED:
            found.sums[name] += pc.sum(pages[name]).as_py() or 0
        for page_id, error in zip(failures["page_id"].to_pylist(), failures["error"].to_pylist()):
            cause = error.partition(" (")[0]  # the brackets hold a decoder's own details
            found.causes[cause] += 1
            if found.causes[cause] <= _EXAMPLES:
                found.examples.setdefault(cause, []).append(page_id)
    return found
