"""Letters drawn once in a font, then scaled and pasted: far faster than drawing each line."""

from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

CAPITAL, DESCENT = 0.7, 0.22  # of a face's size, above and below the baseline
_CELL, _BEARING = 1.3, 0.25  # of the size: a letter's cell is this high, with this much room on each side
# For fonts of other scripts, by a word in the file's name: the code points that stand in for our letters.
_SCRIPTS = {
    "Hebrew": range(0x5D0, 0x5EA),
    "Arabic": (0xFE8E, 0xFE92, 0xFE98, *range(0xFEA0, 0xFEA9, 4), *range(0xFEB4, 0xFEED, 4)),  # joined forms
    "Devanagari": range(0x915, 0x939),
    "Georgian": range(0x10D0, 0x10F0),
    "Armenian": range(0x561, 0x586),
    "Thai": range(0xE01, 0xE2E),
    "NotoSerif-": range(0x430, 0x44F),  # Cyrillic
    "NotoSans-": range(0x3B1, 0x3C9),  # Greek
}


class Sort(NamedTuple):
    """A word's ink (255 is black), and where its corner lies from the start of its baseline."""

    text: str
    ink: np.ndarray
    dx: int
    dy: int


@dataclass(frozen=True, eq=False)
class Typeface:
    """`font` is a file, or None for the font inside Pillow. `size` is the em, in pixels.

    `weight` thickens the strokes and `tracking` parts the letters, each by a share of the size.
    """

    font: str | None
    size: float
    squeeze: float = 1
    weight: float = 0
    slanted: bool = False
    capitals: bool = False
    tracking: float = 0
    hollow: bool = False
    _letters: dict[str, np.ndarray] = field(default_factory=dict, init=False, repr=False)
    _sorts: dict[str, Sort] = field(default_factory=dict, init=False, repr=False)
    _widths: dict[str, float] = field(default_factory=dict, init=False, repr=False)

    def sized(self, size: float) -> "Typeface":
        return replace(self, size=size)

    @property
    def space(self) -> float:
        return (0.27 + 2 * self.tracking) * self.size * self.squeeze

    def width(self, text: str) -> float:
        if text not in self._widths:
            if len(text) == 1:
                ems = _advance(self.font, self._spell(text)[0]) + self.weight + self.tracking
                self._widths[text] = self.space if text == " " else ems * self.size * self.squeeze
            else:
                self._widths[text] = sum(map(self.width, text))
        return self._widths[text]

    def sort(self, word: str) -> Sort:
        if word not in self._sorts:
            # Small letters are placed on a finer grid, or their spacing would be visibly uneven.
            fine, rise = 3 if self.size < 30 else 1, max(round(self.size), 3)
            bearing = _BEARING * self.size * self.squeeze
            length = int(self.width(word) + 2 * bearing) + 3
            ink, x = np.zeros((round(rise * _CELL), length * fine), np.uint8), 0.0
            for character in word:
                letter = self._letter(character, fine, len(ink))
                target = ink[:, round(x) : round(x) + letter.shape[1]]
                np.maximum(target, letter[:, : target.shape[1]], out=target)
                x += self.width(character) * fine
            ink = cv2.resize(ink, (length, len(ink)), interpolation=cv2.INTER_AREA)
            left, top, w, h = cv2.boundingRect(cv2.threshold(ink, 24, 255, cv2.THRESH_BINARY)[1])
            ink = ink[top : top + h, left : left + w]
            self._sorts[word] = Sort(self._spell(word), ink, left - round(bearing), top - rise)
        return self._sorts[word]

    def _spell(self, text: str) -> str:
        if script := script_of(self.font):
            points = _SCRIPTS[script]
            text = "".join(chr(points[ord(character) % len(points)]) for character in text)
        return text.upper() if self.capitals else text

    def _letter(self, character: str, fine: int, height: int) -> np.ndarray:
        if character not in self._letters:
            em = 50 if self.size < 45 else 140
            ink = _draw_letter(self.font, self._spell(character)[0], em)
            if thicker := round(self.weight * em):
                ink = cv2.dilate(ink, np.ones((thicker // 2 + 1, thicker + 1), np.uint8))
            if self.hollow:
                ink = cv2.morphologyEx(ink, cv2.MORPH_GRADIENT, np.ones((em // 25 + 1,) * 2, np.uint8))
            if self.slanted:
                ink = cv2.warpAffine(ink, np.array([[1, -0.22, 0.19 * em], [0, 1, 0]]), ink.shape[::-1])
            width = max(round(ink.shape[1] * self.size * self.squeeze * fine / em), 1)
            self._letters[character] = cv2.resize(ink, (width, height), interpolation=cv2.INTER_AREA)
        return self._letters[character]


@cache
def script_of(font: str | None) -> str | None:
    """None for the Latin alphabet."""
    return next((name for name in _SCRIPTS if name in Path(font or "").name), None)


@lru_cache(maxsize=256)
def _open(font: str | None, em: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Scaled so that capitals are equally high in all fonts."""
    if font is None:
        return ImageFont.load_default(0.97 * em)
    opened = ImageFont.truetype(font, 100, layout_engine=ImageFont.Layout.BASIC)
    capital = 72 if script_of(font) else min(max(-opened.getbbox("H", anchor="ls")[1], 60), 80)
    return opened.font_variant(size=em * CAPITAL * 100 / capital)


@lru_cache(maxsize=16384)
def _advance(font: str | None, character: str) -> float:
    return _open(font, 140).getlength(character) / 140


@lru_cache(maxsize=4096)
def _draw_letter(font: str | None, character: str, em: int) -> np.ndarray:
    image = Image.new("L", (round((_advance(font, character) + 2 * _BEARING) * em), round(_CELL * em)))
    ImageDraw.Draw(image).text((_BEARING * em, em), character, 255, _open(font, em), anchor="ls")
    return np.asarray(image)
