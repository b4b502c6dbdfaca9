"""What a search finds, and how it shows in a notebook."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from PIL import Image

from broadsheet.errors import BroadsheetError
from broadsheet.layout import Region, Story
from broadsheet.results import display
from broadsheet.results.cutting import cut
from broadsheet.results.page import Page
from broadsheet.results.selection import Selection
from broadsheet.results.stored import legible_side
from broadsheet.results.upright import turned
from broadsheet.store.conditions import STORY_KIND, OneOf
from broadsheet.store.query import Query, metadata_columns
from broadsheet.text.page import Word
from broadsheet.text.search import Match, search

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 6  # hits in a notebook; each needs its page decoded
_COLUMNS = ["page_id", "story_id", "region_id", "kind", "score", "headline", "snippet", "text"]


@dataclass(frozen=True)
class Hit(Match):
    """A story that a search found. On a page without stories it is a region."""

    _store: Selection = field(kw_only=True, repr=False, compare=False)

    @property
    def page(self) -> Page:
        """Its page, read anew."""
        for page in self._store.query(page_id=self.page_id):
            return page
        raise self._gone()

    def crop(self, marked: bool = True) -> Image.Image:
        """The story, upright and at full resolution, with the words that matched marked."""
        page = self.page
        item, words = self._item(page), self._words(page) if marked else ()
        piece = cut(page._pixels, (page.width, page.height), item, page._parts(item), words)
        return turned(Image.fromarray(piece), page.orientation)

    def _repr_html_(self) -> str:
        return self._html(self.page)

    def _html(self, page: Page) -> str:
        facts = [str(page.info[name]) for name in ("title", "date") if page.info.get(name)]
        words = display.column(
            f'<h4 dir="auto">{escape(self.headline or "")}</h4>'
            f'<p dir="auto">{display.marked(self.snippet, self.marks)}</p>'
            + display.note(", ".join([*facts, f"{self.kind} {self.story_id or self.region_id}"]))
        )
        try:
            item = self._item(page)
            with page._scan() as scan:
                picture = page._thumbnail(scan, item, legible_side(page, item), True, self._words(page))
        except BroadsheetError as error:
            return words + display.note(f"{self.page_id}: {error}")
        return display.side_by_side([display.figure(picture, self.page_id), words])

    def _item(self, page: Page) -> Story | Region:
        stories = [story for story in page.stories if story.story_id == self.story_id]
        regions = [region for region in page.regions if region.region_id == self.region_id]
        if not (stories or regions):
            raise self._gone()
        return (stories or regions)[0]

    def _words(self, page: Page) -> list[Word]:
        return self.words(page._text) if page._text else []

    def _gone(self) -> BroadsheetError:
        return BroadsheetError(f"{self.page_id} has changed since the search. Search again.")


class Hits(list[Hit]):
    """The best first. `total` counts all that match, whatever the limit."""

    def __init__(self, hits: Iterable[Hit], total: int, store: Selection) -> None:
        super().__init__(hits)
        self.total, self._store = total, store

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each hit, with its page's metadata."""
        import pandas as pd

        rows = pd.DataFrame([[getattr(hit, name) for name in _COLUMNS] for hit in self], columns=_COLUMNS)
        pages = self._store.query(page_id={hit.page_id for hit in self})
        metadata = pages.pages[["page_id", *metadata_columns(pages._query.schema)]]
        metadata = metadata.rename(columns={name: f"input_{name}" for name in _COLUMNS[1:]})
        return rows.astype({"page_id": metadata["page_id"].dtype}).merge(metadata, how="left", on="page_id")

    def _repr_html_(self) -> str:
        first = self[:_SHOWN]
        pages = {page.page_id: page for page in self._store.query(page_id=[hit.page_id for hit in first])}
        shown = [hit._html(pages[hit.page_id]) for hit in first if hit.page_id in pages]
        heading = f"{self.total:,} found" + (f"; the best {len(shown)}:" if self.total > len(shown) else "")
        return display.note(heading) + "<hr>".join(shown)


def find(selection: Selection, words: str, kind: str | None, limit: int | None) -> Hits:
    catalog, query = selection._catalog, selection._query
    within: dict[str, Any] = {"kind": kind}
    if kind is None and (only := _story_kind(query)):  # the index knows that itself
        within["kind"], query = only, Query(query.schema, query.on_pages)
    if query.on_regions:
        rows = catalog.each_part(lambda part: query.stories(part, ["page_id", "story_id"]))
        within["stories"] = [pair for table in rows for pair in _pairs(table)]
    elif query.on_pages:
        rows = catalog.each_part(lambda part: query.pages(part, ["page_id"]))
        within["pages"] = [page_id for table in rows for page_id in table["page_id"].to_pylist()]
    matches = search(catalog.store, words, limit=limit, **within)
    store = Selection(catalog, selection._sources)
    hits = (Hit(**{f.name: getattr(one, f.name) for f in fields(Match)}, _store=store) for one in matches)
    return Hits(hits, matches.total, store)


def _story_kind(query: Query) -> str | None:
    """The kind of story that is asked for, if nothing else is asked of the regions."""
    match query.on_regions:
        case (OneOf(columns, values),) if columns == (STORY_KIND,) and len(values) == 1:
            return values[0].as_py()
    return None


def _pairs(stories: pa.Table) -> Iterable[tuple[str, int]]:
    return zip(stories["page_id"].to_pylist(), stories["story_id"].to_pylist())
