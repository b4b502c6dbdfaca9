"""The truth of a drawn page. Boxes are (x0, y0, x1, y1) in pixels, without x1 and y1."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Box = tuple[int, int, int, int]


class DrawnWord(NamedTuple):
    """A word broken at a line's end is two, and the first ends in a hyphen."""

    text: str
    box: Box


class DrawnLine(NamedTuple):
    box: Box
    baseline: int
    words: tuple[DrawnWord, ...]


@dataclass(frozen=True)
class Part:
    """A region as a person would draw it.

    `role` is None for a rule, and `story` for a rule or a header. A dash between decks or items is a
    rule that lies inside a text part's box. Text pasted from a real page has no `lines`.
    """

    role: str | None
    kind: int
    box: Box
    story: int | None = None
    lines: tuple[DrawnLine, ...] = field(default=(), repr=False)

    @property
    def text(self) -> str:
        return "\n".join(" ".join(word.text for word in line.words) for line in self.lines)


def around(boxes: Iterable[Box]) -> Box:
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def inset(box: Box, by: int) -> Box:
    return box[0] + by, box[1] + by, box[2] - by, box[3] - by
