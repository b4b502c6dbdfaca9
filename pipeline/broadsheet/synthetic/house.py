"""A paper's house style: the faces and habits that stay the same all over a page."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from broadsheet.synthetic.prose import Dice
from broadsheet.synthetic.typeface import Typeface, script_of

Fonts = Sequence[str | None]
# Kinds of font, by their files' names.
_SANS = r"Sans|Gothic|Biolinum|Arial|Helvetica|Impact|^$"
_BLACKLETTER = r"Blankenburg|Fraktur"
_SLANTED = r"Ita|Oblique|Z003|_R[BZ]?I"
_BOLD = r"Bold|Bd|Demi|Impact|_R[BZ]"


class House:
    def __init__(
        self, dice: Dice, body_fonts: Fonts, display_fonts: Fonts, pitch: float, modern: bool
    ) -> None:
        self._dice, self.modern = dice, modern
        if modern:
            body_fonts = _without(body_fonts, f"{_BLACKLETTER}|{_SLANTED}|{_BOLD}")
        font = dice.choice(_without(body_fonts, f"{_SLANTED}|{_BOLD}") if dice.chance(0.9) else body_fonts)
        self.fonts = [f for f in (*display_fonts, *body_fonts) if script_of(f) == script_of(font)]
        self.blackletter = _with(self.fonts, _BLACKLETTER)
        if not _is(font, _BLACKLETTER):
            self.fonts = list(_without(self.fonts, _BLACKLETTER))
        upright = _without(self.fonts, _SLANTED)
        sans, serifs = _with(upright, _SANS), _without(upright, _SANS)

        size = pitch * (dice.uniform(0.8, 0.95) if modern else dice.uniform(0.8, 1.0))
        self.body = Typeface(font, size, dice.uniform(0.88, 1.08), dice.choice([0, 0, 0.02]))
        self.bold = replace(self.body, weight=dice.uniform(0.04, 0.07))
        self.italic = replace(self.body, slanted=True)
        self.small = self.body.sized(0.84 * size)
        self.sans = Typeface(dice.choice(_without(sans, _BOLD)), 0.95 * size, dice.uniform(0.85, 1))
        self.sans_bold = replace(self.sans, weight=0.06)
        spaced = replace(self.body, tracking=0.16)
        capitals = self.in_capitals(self.small)
        self.run_in = dice.choice(
            [self.bold, self.sans_bold, capitals] if modern else [self.bold, self.bold, spaced, capitals]
        )
        self.crosshead = dice.choice(
            [self.bold, self.sans_bold, self.sans_bold.sized(1.15 * size), self.in_capitals(self.bold)]
            if modern
            else [self.bold, self.bold, capitals, self.italic]
        )
        self.caption = dice.choice(
            [self.sans, self.sans_bold, self.bold, self.italic, self.sans.sized(0.85 * size)]
            if modern
            else [self.bold, self.small, self.italic, capitals, self.body]
        )

        main = sans if dice.chance(0.6 if modern else 0.3) else serifs
        first = font if _is(font, _BLACKLETTER) else dice.choice(main)
        others = dice.choices(upright if modern else self.fonts, k=dice.randint(1, 2 if modern else 4))
        self._heads = [self._display(f) for f in (first, first, first, *others)]
        self.capital_heads = dice.choice([0, 0, 0, 0.15, 0.6] if modern else [0.1, 0.6, 0.9])
        self.title_case = dice.chance(0.35 if modern else 0.7)
        self.head_align = "left" if dice.chance(0.78 if modern else 0.04) else "centre"
        self.body_align = "left" if dice.chance(0.28 if modern else 0.02) else "justify"
        self.indent = round(pitch * dice.uniform(0.7, 1.5))
        self.paragraph_gap = pitch * dice.choice([0, 0, 0, 0, 0.2, 0.4])
        if modern and dice.chance(0.08):
            self.indent, self.paragraph_gap = 0, pitch
        self.sentences = dice.choice([2, 3, 4] if modern else [3, 5, 9])  # at most, in a paragraph
        # How often each thing is done.
        self.crossheads = dice.choice([0, 0.05, 0.15])
        self.bylines = dice.choice([0.2, 0.7, 0.95] if modern else [0, 0, 0.2])
        self.datelines = dice.choice([0, 0.3, 0.9])
        self.drop_capitals = dice.choice([0, 0.2, 0.6] if modern else [0, 0, 0.1, 0.3])
        self.pictures = dice.choice([0.35, 0.6, 0.85] if modern else [0.05, 0.3, 0.6])

    def head(self, size: float) -> Typeface:
        face = self._dice.choice(self._heads).sized(size)
        return self.in_capitals(face) if self._dice.chance(self.capital_heads) else face

    def deck(self, size: float) -> Typeface:
        face = self._dice.choice(self._heads)
        return replace(face, size=size, weight=0, slanted=self._dice.chance(0.12))

    def fancy(self, size: float) -> Typeface:
        """Any face in the shop, as adverts use them."""
        dice = self._dice
        face = self._display(dice.choice(self.fonts)).sized(size)
        face = replace(face, squeeze=dice.uniform(0.7, 1.3), hollow=size > 36 and dice.chance(0.06))
        return self.in_capitals(face) if dice.chance(0.45) else face

    @staticmethod
    def in_capitals(face: Typeface) -> Typeface:
        """Blackletter is never set in capitals, but spaced out."""
        return replace(face, tracking=0.1) if _is(face.font, _BLACKLETTER) else replace(face, capitals=True)

    def _display(self, font: str | None) -> Typeface:
        dice = self._dice
        weight = dice.choice([0, 0, 0.02] if _is(font, _BOLD) else [0, 0.025, 0.045, 0.07])
        return Typeface(font, 1, dice.uniform(0.75, 1.02) if self.modern else dice.uniform(0.6, 1.1), weight)


def _is(font: str | None, pattern: str) -> bool:
    return bool(re.search(pattern, Path(font or "").name, re.IGNORECASE))


def _with(fonts: Fonts, pattern: str) -> Fonts:
    """Like `_without`, this gives all the fonts rather than none."""
    return [font for font in fonts if _is(font, pattern)] or fonts


def _without(fonts: Fonts, pattern: str) -> Fonts:
    return [font for font in fonts if not _is(font, pattern)] or fonts
