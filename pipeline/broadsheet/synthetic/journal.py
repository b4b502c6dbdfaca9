"""Pages like those that the papers were tested on: a modern article, cleanly printed and scanned.

A letter-sized sheet has margins of an inch, type on lines of 12 points in two or three columns, and
continuous-tone photographs over about two fifths of the print, as in Lin's Table 5.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np
from skimage import data

from broadsheet.layout import PICTURE, TEXT
from broadsheet.synthetic.typeface import Typeface

Box = tuple[int, int, int, int]

_WIDTH, _HEIGHT, _MARGIN, _GUTTER, _PITCH = 2550, 3300, 300, 90, 50  # at 300 dpi
_PHOTO_LINES = (16, 26)
_PHOTOGRAPHS = ("camera", "astronaut", "coffee", "chelsea", "rocket", "coins")  # public domain or CC0
_INK, _NOISE = 25, 2  # grey values
_LENS = 0.5  # pixels of blur
_LEADING = 1.2  # 10-point type on lines of 12
_WORDS = """
the of and to in a for on was with at by from that it is as an be has new their over more were study
results method figure between measured number research university system model surface water energy
Table Europe March 1994 250 however, shown, process. growth. before after each small large several
""".split()  # noqa: SIM905


class Scanner(NamedTuple):
    """What the papers leave unsaid about their scans, in grey values."""

    paper: int  # above 255, the scanner clips the paper to pure white, noise and all
    screen: float = 0  # the deviation of what is left of the printing screen in a photograph


GREY_PAPER, WHITE_PAPER, SCREENED = Scanner(240), Scanner(265), Scanner(265, screen=6)


@dataclass
class JournalPage:
    grey: np.ndarray
    truth: list[tuple[int, Box]] = field(default_factory=list)  # a class, and x0, y0, x1, y1

    @property
    def classes(self) -> np.ndarray:
        """The true class of each pixel."""
        classes = np.zeros_like(self.grey)
        for kind, (x0, y0, x1, y1) in self.truth:
            classes[y0:y1, x0:x1] = kind
        return classes


def draw_journal(seed: int, long_side: int = _HEIGHT, scanner: Scanner = GREY_PAPER) -> JournalPage:
    """The seed alone decides what is on the page."""
    rng, page = np.random.default_rng(seed), JournalPage(np.full((_HEIGHT, _WIDTH), 255, np.uint8))
    count = int(rng.integers(2, 4))
    width = (_WIDTH - 2 * _MARGIN - (count - 1) * _GUTTER) // count
    top, bottom, body = _MARGIN, _HEIGHT - _MARGIN, Typeface(None, _PITCH / _LEADING)
    if rng.random() < 0.5:
        top = _paragraph(page, rng, body.sized(2.2 * body.size), _MARGIN, top, _WIDTH - 2 * _MARGIN, 1)
        top += _PITCH
    spanning = rng.random() < 0.5
    if spanning:
        top = _photograph(page, rng, _MARGIN, top, _WIDTH - 2 * _MARGIN)
    for column in range(count):
        x, y = _MARGIN + column * (width + _GUTTER), top
        if not spanning:
            above = int(rng.integers((bottom - top) // _PITCH - _PHOTO_LINES[1] - 4))
            y = _paragraph(page, rng, body, x, y, width, above) + _PITCH if above > 2 else y
            y = _photograph(page, rng, x, y, width)
        _paragraph(page, rng, body, x, y, width, (bottom - y) // _PITCH)
    return _scanned(page, rng, long_side / _HEIGHT, scanner)


def _paragraph(
    page: JournalPage, rng: np.random.Generator, face: Typeface, x: int, y: int, width: int, lines: int
) -> int:
    """Set running text, in which about one line in eight ends a paragraph. Returns where it ends."""
    pitch = round(face.size * _LEADING)
    bottom = y + lines * pitch
    for top in range(y, bottom, pitch):
        ends = lines > 1 and rng.random() < 1 / 8
        room, words = width * (rng.uniform(0.3, 0.9) if ends else 1) + face.space, []
        for word in rng.choice(_WORDS, 30).tolist():
            if face.width(word) + face.space <= room:
                words.append(word)
                room -= face.width(word) + face.space
        left, space = float(x), face.space + (0 if ends else room / max(len(words) - 1, 1))
        for word in words:
            _, ink, dx, dy = face.sort(word)
            target = page.grey[top + round(0.76 * pitch) + dy :, round(left) + dx :]
            target[: len(ink), : ink.shape[1]] = 255 - ink
            left += face.width(word) + space
    page.truth.append((TEXT, (x, y, x + width, bottom)))
    return bottom


def _photograph(page: JournalPage, rng: np.random.Generator, x: int, y: int, width: int) -> int:
    image = getattr(data, str(rng.choice(_PHOTOGRAPHS)))()
    image = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    height = int(rng.integers(*_PHOTO_LINES)) * _PITCH
    scale = min(image.shape[1] / width, len(image) / height)
    part = cv2.getRectSubPix(
        image, (int(width * scale), int(height * scale)), np.array(image.shape[::-1]) / 2
    )
    page.grey[y : y + height, x : x + width] = cv2.resize(
        part, (width, height), interpolation=cv2.INTER_CUBIC
    )
    page.truth.append((PICTURE, (x, y, x + width, y + height)))
    return y + height + _PITCH


def _scanned(page: JournalPage, rng: np.random.Generator, scale: float, scanner: Scanner) -> JournalPage:
    small = cv2.resize(page.grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    grey = _INK + cv2.GaussianBlur(small, (3, 3), _LENS) * np.float32((scanner.paper - _INK) / 255)
    noise, truth = np.full(grey.shape, _NOISE, np.float32), []
    for kind, box in page.truth:
        x0, y0, x1, y1 = (round(side * scale) for side in box)
        truth.append((kind, (x0, y0, x1, y1)))
        if kind == PICTURE:
            noise[y0:y1, x0:x1] = np.hypot(_NOISE, scanner.screen)
    grey += noise * rng.standard_normal(grey.shape, np.float32)
    return JournalPage(np.rint(grey).clip(0, 255).astype(np.uint8), truth)
