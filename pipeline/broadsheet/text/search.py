"""Ranking a store's stories for a query."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from numbers import Integral

import tantivy

from broadsheet.errors import UsageError, unknown
from broadsheet.files.location import Location
from broadsheet.layout import STORY_KINDS
from broadsheet.process.parallel import in_order
from broadsheet.store.index import current_index, part_of, text_files
from broadsheet.store.words import read_texts
from broadsheet.text import engine
from broadsheet.text.page import PageText, Word
from broadsheet.text.query import Term, parse, wanted_terms
from broadsheet.text.snippets import snippet, spans

_READS = 4  # files of texts at once


@dataclass(frozen=True)
class Match:
    """A story that a query found or, on a page without stories, a region."""

    page_id: str
    story_id: int | None
    region_id: int | None
    kind: str
    headline: str | None
    text: str = field(repr=False)
    score: float
    terms: tuple[Term, ...] = field(repr=False)
    part: tuple[str, str] = field(repr=False)  # the shard and name of the catalog part that holds its page

    @property
    def snippet(self) -> str:
        return self._snippet[0]

    @property
    def marks(self) -> tuple[tuple[int, int], ...]:
        """Where each matched word or phrase starts and ends in `snippet`."""
        return self._snippet[1]

    def words(self, page: PageText) -> list[Word]:
        """The matched words, with their boxes."""
        words = page.story_words(self.story_id) if self.story_id else page.region_words(self.region_id or 0)
        marks = spans("".join(word.running for word in words), self.terms)
        marked = {at for start, end, _ in marks for at in range(start, end)}
        starts = accumulate((len(word.running) for word in words), initial=0)
        return [
            w
            for w, at in zip(words, starts)
            if not marked.isdisjoint(range(at, at + len(w.running.rstrip())))
        ]

    @cached_property
    def _snippet(self) -> tuple[str, tuple[tuple[int, int], ...]]:
        return snippet(self.text, spans(self.text, self.terms))


class Matches(list[Match]):
    """The best matches, best first. `total` counts those past the limit too."""

    total = 0


def search(
    store: Location,
    query: str,
    *,
    pages: Iterable[str] | None = None,
    stories: Iterable[tuple[str, int]] | None = None,
    kind: str | None = None,
    limit: int | None = 20,
) -> Matches:
    """`pages` and `stories` narrow the search to those; a story is a `page_id` and a `story_id`."""
    node = parse(query)
    if kind is not None and kind not in STORY_KINDS:
        raise unknown("kind of story", str(kind), STORY_KINDS)
    if limit is not None and (not isinstance(limit, Integral) or limit < 1):
        raise UsageError(f"The limit must be a whole number of at least 1, not {limit!r}.")
    files = text_files(store)
    if not files:
        raise UsageError(f"{store} has no text to search yet. `broadsheet read` gives it some.")
    wanted = engine.narrowed(
        engine.compiled(node),
        page_id=pages,
        key=None if stories is None else (engine.key(*story) for story in stories),
        kind=None if kind is None else [kind],
    )
    try:
        total, ranked = _ranked(current_index(store, files), wanted, limit)
    except engine.IndexFault:  # damage that opening the index did not show
        total, ranked = _ranked(current_index(store, files, rebuild=True), wanted, limit)
    matches = _with_text(store, ranked, tuple(wanted_terms(node)))
    matches.total = total
    return matches


Ranked = list[tuple[float, str, str]]  # score, key and file


@engine.faults_caught()
def _ranked(searcher: tantivy.Searcher, query: tantivy.Query, limit: int | None) -> tuple[int, Ranked]:
    """tantivy sets memory aside for as many hits as are asked for, so a large limit is first cut down."""
    if limit is None or limit > 1000:
        limit = max(min(searcher.search(query, 1).count, limit or searcher.num_docs), 1)  # type: ignore[attr-defined]
    found = searcher.search(query, int(limit))
    documents = [(score, searcher.doc(address)) for score, address in found.hits]
    ranked = [(score, document["key"][0], document["file"][0]) for score, document in documents]
    return found.count, sorted(ranked, key=lambda hit: (-hit[0], engine.page_of(hit[1])))  # type: ignore[attr-defined]


def _with_text(store: Location, ranked: Ranked, terms: tuple[Term, ...]) -> Matches:
    """The index holds no text. A story that a run has removed in the last moment is left out."""
    page_ids = defaultdict(set)
    for _, key, file in ranked:
        page_ids[file].add(engine.page_of(key))
    rows: dict[str, dict | None] = dict.fromkeys(key for _, key, _ in ranked)
    for texts in in_order(lambda file: read_texts(store / file, [*page_ids[file]]), page_ids, _READS):
        for row in [] if texts is None else texts.to_pylist():
            if (key := engine.key(row["page_id"], row["story_id"], row["region_id"])) in rows:
                rows[key] = row
    return Matches(
        Match(**row, score=score, terms=terms, part=part_of(file))
        for score, key, file in ranked
        if (row := rows[key])
    )
