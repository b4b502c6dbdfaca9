"""Scoring a store, or a method, on pages with truth."""

import posixpath
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from broadsheet.errors import UsageError
from broadsheet.evaluation.measures import Counts, count_page, ink_of, outlines_of, pooled
from broadsheet.evaluation.truth import TruthPage, truth_scan
from broadsheet.methods.base import Method
from broadsheet.results.page import Page
from broadsheet.results.results import Results
from broadsheet.store.records import DONE

# Errors of fewer pixels than about this count for less when pages are ranked: a missed ornament
# scores 0 for pictures, but does not make a bad page.
_SMALL_COUNT = 40_000


@dataclass(frozen=True)
class PageScore:
    name: str
    collection: str
    counts: Counts
    missing: bool = False  # not in the store, or failed; scored as an empty page

    @property
    def badness(self) -> float:
        return sum((total - hits) / (total + _SMALL_COUNT) for hits, total in self.counts.values())


def score_store(results: Results, truth: Sequence[TruthPage]) -> Iterator[PageScore]:
    found = _matched(results, truth)
    if not found:
        raise UsageError(f"The store holds none of the pages with truth, such as {truth[0].source.name}.")
    for wanted in truth:
        page = found.get(wanted.source.name)
        outlines = outlines_of(page.regions, page.info["width"], page.info["height"]) if page else []
        with truth_scan(wanted) as scan:
            yield PageScore(
                wanted.source.name, wanted.collection, count_page(wanted, outlines, ink_of(scan)), not page
            )


def score_method(method: Method, truth: Iterable[TruthPage]) -> Iterator[PageScore]:
    for wanted in truth:
        with truth_scan(wanted) as scan:
            layout = method.segment(method.prepare(scan))
            outlines = outlines_of(layout.regions, layout.width, layout.height)
            yield PageScore(wanted.source.name, wanted.collection, count_page(wanted, outlines, ink_of(scan)))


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
