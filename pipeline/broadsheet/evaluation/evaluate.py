"""Scoring a store, or a method, on pages with truth."""

import posixpath
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from broadsheet.errors import UsageError
from broadsheet.evaluation.measures import Counts, count_page, ink_of, outlines_of, pooled
from broadsheet.evaluation.names import MEASURES
from broadsheet.evaluation.reading import count_reading
from broadsheet.evaluation.truth import TruthPage, truth_scan
from broadsheet.methods.base import Method
from broadsheet.results.content import Content
from broadsheet.results.page import Page
from broadsheet.results.results import Results
from broadsheet.store.records import DONE

# Errors of fewer pixels than about this count for less when pages are ranked: a missed ornament
# scores 0 for pictures, but does not make a bad page.
_SMALL_COUNT = 40_000
# The same for the measures that count things and not pixels.
_FEW = {"lines": 20, "links": 3, "uncut": 3, "headline": 6, "pictures": 6, "stories": 0, "whole": 3}


@dataclass(frozen=True)
class PageScore:
    name: str
    collection: str
    counts: Counts
    missing: bool = False  # not in the store, or failed; scored as an empty page

    @property
    def badness(self) -> float:
        return sum(
            (total - hits) / (total + _FEW.get(name, _SMALL_COUNT))
            for name, (hits, total) in self.counts.items()
        )


def score_store(results: Results, truth: Sequence[TruthPage]) -> Iterator[PageScore]:
    found = _matched(results, truth)
    if not found:
        raise UsageError(f"The store holds none of the pages with truth, such as {truth[0].source.name}.")
    for wanted in truth:
        page = found.get(wanted.source.name)
        with truth_scan(wanted) as scan:
            yield score_page(wanted, page, ink_of(scan))


def score_method(method: Method, truth: Iterable[TruthPage]) -> Iterator[PageScore]:
    for wanted in truth:
        with truth_scan(wanted) as scan:
            yield score_page(wanted, method.segment(method.prepare(scan)), ink_of(scan))


def score_page(truth: TruthPage, layout: Content | None, ink: np.ndarray) -> PageScore:
    """All the measures that the truth allows. With no `layout`, the page is missing."""
    counts = count_reading(truth, layout, ink)
    if wanted := set(MEASURES) if truth.measures is None else truth.measures.intersection(MEASURES):
        outlines = outlines_of(layout.regions, layout.width, layout.height) if layout else []
        counts |= {name: pair for name, pair in count_page(truth, outlines, ink).items() if name in wanted}
    return PageScore(truth.source.name, truth.collection, counts, layout is None)


def by_collection(scores: Iterable[PageScore]) -> dict[str, dict[str, float]]:
    counts = defaultdict(list)
    for score in scores:
        counts[score.collection].append(score.counts)
    return {collection: pooled(pages) for collection, pages in counts.items()}


def _matched(results: Results, truth: Sequence[TruthPage]) -> dict[str, Page]:
    """The store's page for each truth page: by file, else by id, else the only one of that stem."""
    keys = {wanted.source.name: _keys(str(wanted.source.location), wanted.source.name) for wanted in truth}
    claims = Counter(key for own in keys.values() for key in own)
    candidates = defaultdict(list)
    for page in results:
        for key in _keys(page.info["source"], page.page_id):
            if claims[key] == 1 and page.info["status"] == DONE and page.info["source_page"] == 1:
                candidates[key].append(page)
    only = {
        name: [candidates[key][0] for key in own if len(candidates[key]) == 1] for name, own in keys.items()
    }
    return {name: pages[0] for name, pages in only.items() if pages}


def _keys(source: str, name: str) -> list[tuple[str, str]]:
    return [("source", source), ("id", name), ("stem", posixpath.splitext(posixpath.basename(source))[0])]
