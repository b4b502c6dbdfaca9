"""A page being set: its ink, and a record of everything that has been put on it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.synthetic.house import House
from broadsheet.synthetic.parts import Box, DrawnLine, DrawnWord, Part, around
from broadsheet.synthetic.pictures import draw_photograph, draw_picture
from broadsheet.synthetic.prose import Copy, Dice
from broadsheet.synthetic.topics import TAILS, TOPICS
from broadsheet.synthetic.typeface import Typeface

Token = tuple[str, Typeface]  # a word, and the face that it is set in
_READ_FIRST = {"headline": 0, "illustration": 2, "caption": 2}  # the rest of a story comes between


@dataclass(frozen=True)
class Stock:
    """What a page is set from. None is the font inside Pillow.

    Sans-serif, bold, italic and blackletter fonts are told apart by their files' names.
    """

    body_fonts: Sequence[str | None] = (None,)
    display_fonts: Sequence[str | None] = (None,)
    picture: Callable[[np.random.Generator, int, int], np.ndarray] = draw_picture
    # Real print of a given width and about a given line pitch, if there is any that fits.
    clipping: Callable[[np.random.Generator, int, float], np.ndarray | None] | None = None
    # The pictures of stories, if they are to differ from those of adverts.
    view: Callable[[np.random.Generator, int, int], np.ndarray] | None = None


@dataclass(frozen=True)
class Edition:
    """What the page says of itself. What is not given is left to chance.

    Page `number` 1 has a masthead. `topics` are keys of `TOPICS`, which the stories take in turn.
    `tails` are the choices that lengthen a headline, and `captions` replace the topics' own.
    """

    title: str | None = None
    date: str | None = None
    number: int | None = None
    topics: Sequence[str] = ()
    tails: str = TAILS
    captions: str | None = None


class Forme:
    """What is recorded belongs to the story, advert or header that was begun last."""

    def __init__(
        self,
        rng: np.random.Generator,
        stock: Stock,
        size: tuple[int, int],
        pitch: float,
        modern: bool,
        edition: Edition,
    ) -> None:
        self.rng, self.stock, self.pitch, self.edition = rng, stock, pitch, edition
        self.dice = dice = Dice(int(rng.integers(2**63)))
        self.house = House(dice, stock.body_fonts, stock.display_fonts, pitch, modern)
        self.ink = np.zeros(size[::-1], np.uint8)
        self.uses_clippings = stock.clipping is not None and not modern and dice.chance(0.45)
        self._topics = list(edition.topics) or dice.sample(list(TOPICS), len(TOPICS))
        self._stories: list[list[Part]] = []
        self._blocks: list[tuple[int, Box]] = []
        self._rules: list[Part] = []
        self._joint: Hashable = None
        self._rule_ink = dice.randint(110, 255)

    def begin(self, news: bool = True) -> Copy:
        """Start a story, or else an advert or header, and give its words."""
        self._stories.append([])
        self._joint = None
        if news:
            self._topics.append(self._topics.pop(0))
        return Copy(self.dice, self._topics[-1], self.edition.tails, self.edition.captions)

    def line(self, tokens: Sequence[Token], x0: float, x1: float, baseline: float, align: str) -> DrawnLine:
        """Print one line, aligned "left", "right", "centre" or "justify"."""
        space = tokens[0][1].space
        slack = x1 - x0 - sum(face.width(word) for word, face in tokens) - space * (len(tokens) - 1)
        if len(tokens) > 1 and (align == "justify" or slack < 0):
            space, slack = space + slack / (len(tokens) - 1), 0
        x, y, words = x0 + max(slack, 0) * {"centre": 0.5, "right": 1}.get(align, 0), round(baseline), []
        for word, face in tokens:
            text, ink, dx, dy = face.sort(word)
            if ink.size:
                words.append(DrawnWord(text, self.print(ink, round(x) + dx, y + dy)))
            x += face.width(word) + space
        box = around(word.box for word in words) if words else (int(x0), y, int(x0), y)
        return DrawnLine(box, y, tuple(words))

    def text(self, role: str, lines: Sequence[DrawnLine], joint: Hashable = None) -> None:
        """Record lines. They go on with the last part if that had the same role and `joint`."""
        if lines := [line for line in lines if line.words]:
            self.record(Part(role, TEXT, around(line.box for line in lines), lines=tuple(lines)), joint)

    def record(self, part: Part, joint: Hashable = None) -> None:
        parts, block = self._stories[-1], part.box
        if joint is not None and self._joint == (part.role, joint):
            last = parts.pop()
            part = replace(last, box=around([last.box, part.box]), lines=last.lines + part.lines)
            if part.role != "headline":
                block = around([self._blocks.pop()[1], block])
        parts.append(part)
        self._blocks.append((part.kind, block))
        self._joint = (part.role, joint)

    def picture(self, box: Box, role: str = "illustration") -> int:
        """Returns the y where it ends, which is its top if there is no room."""
        x0, y0, x1, y1 = box
        if min(x1 - x0, y1 - y0) < 2 * self.pitch:
            return y0
        dice, modern = self.dice, self.house.modern
        photograph = (
            modern and role != "advert" and dice.chance(0.9 if self.stock.picture is draw_picture else 0.4)
        )
        draw = draw_photograph if photograph else self.stock.picture
        if self.stock.view and role != "advert":
            draw = self.stock.view
        ink = 255 - draw(self.rng, x1 - x0, y1 - y0)
        height, width = ink.shape
        if dice.chance(0.02 if modern else 0.12):
            oval = ((width / 2, height / 2), (width - 2, height - 2), 0)
            ink &= cv2.ellipse(np.zeros_like(ink), oval, 255, -1)
            cv2.ellipse(ink, oval, 255, 1, cv2.LINE_AA)
        elif dice.chance(0.35):
            cv2.rectangle(ink, (0, 0), (width - 1, height - 1), 255, 1 if modern else dice.randint(1, 3))
        self.record(Part(role, PICTURE, self.print(ink, (x0 + x1 - width) // 2, y0)))
        return y0 + height

    def rule(self, box: Box, double: bool = False) -> int:
        x0, y0, x1, y1 = box
        if x1 <= x0 or y1 <= y0 or y1 >= len(self.ink):
            return y0
        ink = np.full((y1 - y0, x1 - x0), self._rule_ink if min(x1 - x0, y1 - y0) == 1 else 255, np.uint8)
        if double and len(ink) > 3:
            ink[len(ink) // 2 : -1] = 0
        if not self.house.modern:
            along = (ink.shape[1], 1) if ink.shape[1] > len(ink) else (1, len(ink))
            ink = (ink * cv2.resize(self.rng.uniform(0.55, 1.3, (12, 12)), along).clip(0, 1)).astype(np.uint8)
        self.print(ink, x0, y0)
        self._rules.append(Part(None, RULE, (max(x0 - 1, 0), max(y0 - 1, 0), x1 + 1, y1 + 1)))
        return y1

    def dash(self, x0: int, x1: int, y: int, share: float, thickness: int = 1) -> int:
        """A rule across the middle `share` of a measure."""
        margin = round((x1 - x0) * (1 - share) / 2)
        return self.rule((x0 + margin, y, x1 - margin, y + thickness), double=True)

    def frame(self, box: Box, thickness: int) -> None:
        x0, y0, x1, y1 = box
        self.rule((x0, y0, x1, y0 + thickness))
        self.rule((x0, y1 - thickness, x1, y1))
        self.rule((x0, y0, x0 + thickness, y1))
        self.rule((x1 - thickness, y0, x1, y1))

    def tint(self, box: Box) -> None:
        x0, y0, x1, y1 = box
        self.print(np.full((max(y1 - y0, 0), max(x1 - x0, 0)), self.dice.randint(20, 65), np.uint8), x0, y0)

    def reverse(self, box: Box) -> None:
        """Turn what is in the box into white on black or grey."""
        x0, y0, x1, y1 = box
        ink = self.ink[max(y0, 0) : y1, max(x0, 0) : x1]
        ink[:] = (255 - ink) * self.dice.choice([1, 1, 0.8, 0.6])

    def print(self, ink: np.ndarray, x: int, y: int) -> Box:
        x, y = max(x, 0), max(y, 0)
        target = self.ink[y : y + len(ink), x : x + ink.shape[1]]
        height, width = target.shape
        np.maximum(target, ink[:height, :width], out=target)
        return x, y, x + width, y + height

    def blocks(self) -> list[tuple[int, Box]]:
        return [*self._blocks, *((RULE, rule.box) for rule in self._rules)]

    def parts(self) -> list[Part]:
        parts, number = [], 0
        for story in filter(None, self._stories):
            if story[0].role == "header":
                parts += story
            else:
                number += 1
                in_order = sorted(story, key=lambda part: _READ_FIRST.get(part.role or "", 1))
                parts += [replace(part, story=number) for part in in_order]
        return parts + self._rules
