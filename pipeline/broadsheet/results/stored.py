"""Regions and stories that know their page, and so have text and show themselves in a notebook."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from broadsheet.errors import BroadsheetError
from broadsheet.layout import Region, Story
from broadsheet.results import display
from broadsheet.results.upright import Boxed, Upright
from broadsheet.text.page import running_text

if TYPE_CHECKING:
    from broadsheet.results.page import Page

_REGION_SIDE = 500  # pixels, as a notebook shows it
_STORY_WIDTH = 600
_LEGIBLE_PAGE = 2400  # the long side at which a newspaper's body type can be read


@dataclass(frozen=True, eq=False, repr=False)
class StoredRegion(Region):
    _page: "Page" = field(kw_only=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and _values(self, Region) == _values(other, Region)

    __hash__ = Region.__hash__

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "Region", 1)

    def _repr_html_(self) -> str:
        table = display.facts({f.name: getattr(self, f.name) for f in fields(Region) if f.repr})
        return _beside_picture(self, _REGION_SIDE, table)


@dataclass(frozen=True, eq=False, repr=False)
class StoredStory(Story):
    _page: "Page" = field(kw_only=True)

    @property
    def headline(self) -> str | None:
        """On one line. None if it has none, or the page has no text."""
        return headline_of(self._page, self.story_id)

    @property
    def text(self) -> str | None:
        """From the headline on, with a blank line between paragraphs. None if the page has no text."""
        return None if (text := self._page._text) is None else text.story(self.story_id)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Story) and _values(self, Story) == _values(other, Story)

    __hash__ = Story.__hash__

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "Story", 1)

    def _repr_html_(self) -> str:
        return _beside_picture(self, legible_side(self._page, self), display.prose(self.text or ""))


def headline_of(page: "Page", story_id: int) -> str | None:
    if page._text is None:
        return None
    heads = {row["region_id"] for row in page._region_rows if row["role"] == "headline"}
    words = (word for word in page._text.story_words(story_id) if word.region_id in heads)
    return " ".join(running_text(words).split()) or None


def legible_side(page: "Page", item: Boxed) -> int:
    """The long side at which to show a story: legibly, however long it is, if its width allows."""
    x0, y0, x1, y1 = Upright(page.width, page.height, page.orientation).box(item)
    scale = min(_LEGIBLE_PAGE / max(page.width, page.height), _STORY_WIDTH / (x1 - x0))
    return max(round(scale * max(x1 - x0, y1 - y0)), _REGION_SIDE)


def _values(item: object, kind: type) -> list[Any]:
    return [getattr(item, f.name) for f in fields(kind)]


def _beside_picture(item: StoredRegion | StoredStory, long_side: int, html: str) -> str:
    try:
        with item._page._scan() as scan:
            picture = item._page._thumbnail(scan, item, long_side, masked=isinstance(item, Story))
        return display.side_by_side([display.figure(picture, item._page.page_id), html])
    except BroadsheetError as error:
        return html + display.note(str(error))
