"""What there is to read on a page: its stories, and each region that is in none."""

from dataclasses import dataclass

from broadsheet.layout import Region, Story
from broadsheet.results.content import by_story
from broadsheet.results.page import Page
from broadsheet.results.upright import Upright
from broadsheet.text.page import PARAGRAPH, Word, running_text


@dataclass(frozen=True)
class Item:
    anchor: str  # "s3" for a story, "r7" for a region
    story_id: int | None
    kind: str
    label: str
    headline: str
    paragraphs: list[str]
    pictures: list[Region]

    @property
    def summary(self) -> str:
        opening = self.headline or " ".join(self.paragraphs[:5])
        return f"Advert: {opening}" if opening and self.kind == "advert" else opening or self.label


def items_of(page: Page) -> list[Item]:
    return [_item(page, story, regions) for story, regions in by_story(page)]


def word_boxes(page: Page, upright: Upright) -> list[list[object]]:
    """Each word's text and then its box as x, y, width and height; two boxes for one that is broken."""
    found: list[list[object]] = []
    begun: list[Word] = []
    for word in page.words:
        begun.append(word)
        if not word.broken:
            boxes = ([x0, y0, x1 - x0, y1 - y0] for x0, y0, x1, y1 in map(upright.box, begun))
            found.append([running_text(begun), *boxes])
            begun = []
    return found


def _item(page: Page, story: Story | None, regions: list[Region]) -> Item:
    def text(headline: bool) -> str:
        own = (region for region in regions if (region.role == "headline") == headline)
        words = (word for one in own for word in page._text.region_words(one.region_id)) if page._text else ()
        return running_text(words)

    first = regions[0]
    kind, number = (story.kind, story.story_id) if story else (first.role or first.kind, first.region_id)
    return Item(
        anchor=f"s{number}" if story else f"r{number}",
        story_id=story.story_id if story else None,
        kind=kind,
        label=f"{kind.capitalize()} {number}" if story else f"{kind.capitalize()}, region {number}",
        headline=" ".join(text(headline=True).split()),
        paragraphs=list(filter(None, text(headline=False).split(PARAGRAPH))),
        pictures=[region for region in regions if region.kind == "picture"],
    )
