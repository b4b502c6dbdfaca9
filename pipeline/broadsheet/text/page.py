"""The words of one page in reading order, and the text that they make."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

PARAGRAPH = "\n\n"


@dataclass(frozen=True, slots=True)
class Word:
    """A word as printed, with its box in pixels of the image as displayed.

    `line_id` is None if it lies on none of the layout's lines; `row` numbers the page's lines of words,
    those too, from 1. `running` is its part of the running text: what follows it is included, and the
    hyphen of a `broken` word, which goes on in the next line, is not.
    """

    text: str
    x0: int
    y0: int
    x1: int
    y1: int
    confidence: float | None
    story_id: int | None
    region_id: int
    line_id: int | None
    row: int
    running: str
    broken: bool


@dataclass(frozen=True)
class TextLine:
    """The words of one line, and the box that holds them."""

    line_id: int | None
    text: str
    x0: int
    y0: int
    x1: int
    y1: int
    words: tuple[Word, ...] = field(repr=False)


@dataclass(frozen=True)
class Passage:
    """What a search can find: a story or, where there are no stories, a region."""

    story_id: int | None
    region_id: int | None
    kind: str
    headline: str | None
    text: str


def running_text(words: Iterable[Word]) -> str:
    return "".join(word.running for word in words).rstrip()


@dataclass(frozen=True)
class PageText:
    """Running text has broken words joined, and a blank line between paragraphs."""

    words: tuple[Word, ...] = field(repr=False)

    @property
    def text(self) -> str:
        return running_text(self.words)

    def story(self, story_id: int) -> str:
        """The story's running text, from its headline on."""
        return running_text(self.story_words(story_id))

    def region(self, region_id: int) -> str:
        """The region's running text. A word that goes on in the next region keeps its hyphen."""
        words = self.region_words(region_id)
        return "".join(word.running for word in words[:-1]) + words[-1].text if words else ""

    def line(self, line_id: int) -> str:
        """The line as printed."""
        return " ".join(word.text for word in self._groups["line_id"].get(line_id, ()))

    def lines(self, region_id: int) -> list[TextLine]:
        return [_line(tuple(row)) for _, row in groupby(self.region_words(region_id), lambda word: word.row)]

    def story_words(self, story_id: int) -> list[Word]:
        return self._groups["story_id"].get(story_id, [])

    def region_words(self, region_id: int) -> list[Word]:
        return self._groups["region_id"].get(region_id, [])

    def whole(self, word: Word) -> str | None:
        """For either half of a word that is broken at a line's end, the whole word."""
        return self._wholes.get(word)

    @cached_property
    def _groups(self) -> dict[str, dict[int, list[Word]]]:
        groups: dict[str, dict[int, list[Word]]] = {}
        for name in ("story_id", "region_id", "line_id"):
            groups[name] = defaultdict(list)
            for word in self.words:
                groups[name][getattr(word, name)].append(word)
        return groups

    @cached_property
    def _wholes(self) -> dict[Word, str]:
        pairs = [pair for pair in pairwise(self.words) if pair[0].broken]
        return {half: running_text(pair) for pair in pairs for half in pair}


def _line(words: tuple[Word, ...]) -> TextLine:
    x0, y0 = min(word.x0 for word in words), min(word.y0 for word in words)
    x1, y1 = max(word.x1 for word in words), max(word.y1 for word in words)
    return TextLine(words[0].line_id, " ".join(word.text for word in words), x0, y0, x1, y1, words)
