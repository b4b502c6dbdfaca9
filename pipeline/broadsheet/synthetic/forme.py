"""A page being set: its ink, and the box of everything that has been put on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import cv2
import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.synthetic.pictures import draw_picture
from broadsheet.synthetic.typeface import Typeface

Box = tuple[int, int, int, int]  # x0, y0, x1, y1
Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Stock:
    """What a page is set from. None is the font inside Pillow."""

    body_fonts: Sequence[str | None] = (None,)
    display_fonts: Sequence[str | None] = (None,)
    picture: Callable[[np.random.Generator, int, int], np.ndarray] = draw_picture
    # Real print of a given width and about a given line pitch, if there is any that fits.
    clipping: Callable[[np.random.Generator, int, float], np.ndarray | None] | None = None


class Forme:
    """Each method sets one thing from the top of a box, and returns the y where it ends."""

    def __init__(self, rng: np.random.Generator, stock: Stock, width: int, height: int, pitch: float) -> None:
        self.rng, self.stock, self.pitch = rng, stock, pitch
        self.ink = np.zeros((height, width), np.uint8)
        self.truth: list[tuple[int, Box]] = []
        font, squeeze = self._pick(stock.body_fonts), rng.uniform(0.85, 1.15)
        self._faces = [Typeface(font, pitch * size, squeeze) for size in (0.95, 0.95, 0.95, 0.8)]
        self._uses_clippings = stock.clipping is not None and rng.random() < 0.45
        self._ragged = rng.random() < 0.08
        self._rule_ink = int(rng.uniform(110, 255))

    def body(self, box: Box) -> int:
        x0, y, x1, y1 = box
        while self._uses_clippings and self.stock.clipping and y1 - y > 2 * self.pitch:
            clipping = self.stock.clipping(self.rng, x1 - x0, self.pitch)
            if clipping is None:
                break
            y = self._place(TEXT, 255 - clipping[: y1 - y], x0, y) + 1
        top, face = y, self._pick(self._faces)
        step = face.height * self.rng.choice([1, 1, 1.05, 1.15, 1.35])
        indent, at = round(self.pitch), float(y)
        while at + face.height <= y1:
            last = self.rng.random() < 0.14
            width = (x1 - x0 - indent) * (self.rng.uniform(0.25, 0.95) if last else 1)
            self._print(
                face.line(self.rng, max(int(width), 4), not (last or self._ragged)), x0 + indent, int(at)
            )
            y, at, indent = int(at) + face.height, at + step, round(self.pitch) * last
        return self._mark(TEXT, (x0, top, x1, y))

    def table(self, box: Box) -> int:
        """A list with dot leaders and figures: wide gaps that are not gutters."""
        x0, top, x1, y1 = box
        face, width, y = self._faces[-1], x1 - x0, top
        dots = int(self.rng.choice([0, 170, 220]))
        while y + face.height <= y1:
            name = face.line(self.rng, max(int(width * self.rng.uniform(0.3, 0.7)), 4), justify=False)
            figure = face.line(self.rng, max(width // 5, 4), justify=False)
            self.ink[y + face.height * 3 // 4, x0 + name.shape[1] : x1 - figure.shape[1] : 4] = dots
            self._print(name, x0, y)
            self._print(figure, x1 - figure.shape[1], y)
            y += face.height + 1
        return self._mark(TEXT, (x0, top, x1, y))

    def headline(self, box: Box, size: float, lines: int = 1) -> int:
        x0, y, x1, y1 = box
        rng = self.rng
        size = min(size * self.pitch, (x1 - x0) / 3)
        face = Typeface(
            self._pick(self.stock.display_fonts), size, rng.uniform(0.6, 1.25), rng.random() < 0.55
        )
        slant = rng.uniform(0.1, 0.35) if rng.random() < 0.1 else 0
        reverse, outline = rng.random() < 0.03, size > 30 and rng.random() < 0.06
        boxes = []
        for _ in range(lines):
            line = face.line(rng, max(int((x1 - x0) * rng.uniform(0.75, 1)), 4), justify=False)
            rows = np.flatnonzero(line.any(axis=1))
            if not len(rows) or y + rows[-1] - rows[0] + 6 > y1:
                break
            line = np.pad(line[rows[0] : rows[-1] + 1], ((2, 2), (0, 0)))
            shear = np.array([[1, -slant, slant * len(line) / 2], [0, 1, 0]], float)
            line = cv2.warpAffine(line, shear, line.shape[::-1]) if slant else line
            line = cv2.morphologyEx(line, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) if outline else line
            x = (x0 + x1 - line.shape[1]) // 2
            self._print(255 - line if reverse else line, x, y)
            boxes.append((x, y, x + line.shape[1], y + len(line)))
            y += len(line) + round(size * 0.12)
        if boxes:
            self._mark(TEXT, (min(b[0] for b in boxes), boxes[0][1], max(b[2] for b in boxes), boxes[-1][3]))
        return y

    def picture(self, box: Box) -> int:
        x0, y0, x1, y1 = box
        if min(x1 - x0, y1 - y0) < 2 * self.pitch:
            return y0
        ink = 255 - self.stock.picture(self.rng, x1 - x0, y1 - y0)
        height, width = ink.shape
        style = self.rng.random()
        if style < 0.12:
            oval = ((width / 2, height / 2), (width - 2, height - 2), 0)
            ink &= cv2.ellipse(np.zeros_like(ink), oval, 255, -1)
            cv2.ellipse(ink, oval, 255, 1, cv2.LINE_AA)
        elif style < 0.45:
            cv2.rectangle(ink, (0, 0), (width - 1, height - 1), 255, int(self.rng.integers(1, 4)))
        return self._place(PICTURE, ink, (x0 + x1 - width) // 2, y0)

    def rule(self, box: Box, double: bool = False) -> int:
        x0, y0, x1, y1 = box
        ink = np.full((y1 - y0, x1 - x0), self._rule_ink if min(x1 - x0, y1 - y0) == 1 else 255, np.uint8)
        if double and len(ink) > 3:
            ink[len(ink) // 2 : -1] = 0
        along = (1, ink.shape[1]) if ink.shape[1] > len(ink) else (len(ink), 1)
        wear = cv2.resize(self.rng.uniform(0.55, 1.3, (12, 12)), along[::-1]).clip(0, 1)
        self._print((ink * wear).astype(np.uint8), x0, y0)
        self._mark(RULE, (x0 - 1, y0 - 1, x1 + 1, y1 + 1))
        return y1

    def _place(self, kind: int, ink: np.ndarray, x: int, y: int) -> int:
        self._print(ink, x, y)
        return self._mark(kind, (x, y, x + ink.shape[1], y + len(ink)))

    def _print(self, ink: np.ndarray, x: int, y: int) -> None:
        target = self.ink[y : y + len(ink), x : x + ink.shape[1]]
        np.maximum(target, ink[: len(target), : target.shape[1]], out=target)

    def _mark(self, kind: int, box: Box) -> int:
        if box[2] > box[0] and box[3] > box[1]:
            self.truth.append((kind, box))
        return box[3]

    def _pick(self, choices: Sequence[Choice]) -> Choice:
        return choices[int(self.rng.integers(len(choices)))]
