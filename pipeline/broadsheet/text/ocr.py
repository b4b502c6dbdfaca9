"""Words as an OCR file or engine gives them: with boxes, and in lines that need not be ours."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from broadsheet.errors import PageError

MAX_WORDS = 200_000  # on a page; the densest broadsheets have 30,000
HYPHENS = "-\u00ad\u2010\u2011¬⸗="  # the last three are how OCR gives black letter's
_FARTHEST = 1e9  # in any unit
# What XML, Parquet or a terminal cannot hold. Those that are white space have parted words by then.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")

Box = tuple[float, float, float, float]  # x0, y0, x1, y1
Size = tuple[float, float]  # width, height


class Found(NamedTuple):
    text: str  # one word or, where the OCR has no box for each, several
    box: Box
    line: int  # the same for the words of one of the OCR's own lines
    confidence: float | None = None
    whole: str | None = None  # on the first half of a broken word, if the OCR names the whole


@dataclass
class Ocr:
    """One page's words. `sizes` are what the page may measure in their unit, likeliest first."""

    sizes: list[Size] = field(default_factory=list)
    units_per_inch: float | None = None  # None for pixels
    words: list[Found] = field(default_factory=list)
    unplaced: int = 0  # words with no usable box
    _line: int = 0

    def start_line(self) -> None:
        self._line += 1

    def add(
        self, text: str, box: Box | None, confidence: float | None = None, whole: str | None = None
    ) -> None:
        pieces = [piece for piece in (_UNWRITABLE.sub("", piece) for piece in text.split()) if piece]
        if box is None or not all(abs(edge) < _FARTHEST for edge in box):
            self.unplaced += len(pieces)
        elif pieces:
            x0, y0, x1, y1 = box
            box = min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
            sure = None if confidence is None or not 0 <= confidence <= 1 else confidence
            self.words.append(Found(" ".join(pieces), box, self._line, sure, whole))
        if len(self.words) + len(pieces) > MAX_WORDS:
            raise too_many_words()

    def add_size(self, width: float | None, height: float | None) -> None:
        if width and height and 0 < width < _FARTHEST and 0 < height < _FARTHEST:
            self.sizes.append((width, height))


def too_many_words() -> PageError:
    return PageError(f"it has more than the limit of {MAX_WORDS:,} words on a page")


def number(text: str | None) -> float | None:
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def boxes_of(words: list[Found]) -> np.ndarray:
    return np.array([word.box for word in words], float).reshape(-1, 4)


def turned(boxes: np.ndarray, degrees: int, size: Size) -> np.ndarray:
    """Where boxes on a page of `size` lie once it is turned clockwise by a multiple of 90 degrees."""
    width, height = size
    for _ in range(degrees // 90 % 4):
        x0, y0, x1, y1 = boxes.T
        boxes, width, height = np.stack([height - y1, x0, height - y0, x1], 1), height, width
    return boxes


def moved(ocr: Ocr, boxes: np.ndarray) -> Ocr:
    words = [word._replace(box=tuple(box)) for word, box in zip(ocr.words, boxes.tolist())]
    return replace(ocr, words=words)
