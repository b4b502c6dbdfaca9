"""The frame in which a page's print is upright and level."""

import math
from dataclasses import dataclass

import numpy as np

from broadsheet.layout import Layout
from broadsheet.text.ocr import MAX_WORDS, Found, Ocr, boxes_of, too_many_words
from broadsheet.text.tokens import runs_leftward

_MOST_SKEW = math.radians(20)
_LETTER_WIDTH = 0.42  # of a line's height, a space included: about that of newspaper type


@dataclass(frozen=True)
class Frame:
    orientation: int
    skew: float  # radians clockwise that the lines slope, once the page is turned by `orientation`

    @classmethod
    def of(cls, layout: Layout) -> "Frame":
        spans = [np.subtract(line.baseline[-1], line.baseline[0]) for line in layout.lines if line.baseline]
        if not spans:
            return cls(layout.orientation, 0)
        along, down = (np.array(spans) @ cls(layout.orientation, 0).matrix.T).T
        long = along >= np.median(along)
        skew = float(np.median(np.arctan2(down[long], along[long])))
        return cls(layout.orientation, skew if abs(skew) <= _MOST_SKEW else 0)

    @property
    def matrix(self) -> np.ndarray:
        """The 2×2 rotation from the image's (x, y) to (along a line, down the page)."""
        angle = math.radians(self.orientation) - self.skew
        cos, sin = round(math.cos(angle), 12), round(math.sin(angle), 12)
        return np.array([[cos, -sin], [sin, cos]])

    def level(self, boxes: np.ndarray) -> np.ndarray:
        """Left, top, right and bottom in this frame of the print that the image's boxes enclose."""
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2 @ self.matrix.T
        sides = boxes[:, 2:] - boxes[:, :2]
        # A box around sloping print is taller than the print. Some OCR's boxes are not, hence the floor.
        upright = sides[:, ::-1] if self.orientation % 180 else sides
        halves = np.maximum(sides @ np.linalg.inv(np.abs(self.matrix)), upright / 4) / 2
        return np.hstack([centres - halves, centres + halves])

    def corners(self, level: np.ndarray) -> np.ndarray:
        """The four corners in the image of each of `level`'s boxes, as (n, 4, 2)."""
        return level[:, [[0, 1], [2, 1], [2, 3], [0, 3]]] @ self.matrix

    def enclosing(self, level: np.ndarray) -> np.ndarray:
        corners = self.corners(level)
        return np.hstack([corners.min(1), corners.max(1)])


def single_words(ocr: Ocr, frame: Frame) -> list[Found]:
    """Where several words have one box, each gets a share of it by its letters."""
    words: list[Found] = []
    for found, level in zip(ocr.words, frame.level(boxes_of(ocr.words))):
        if " " not in found.text:
            words.append(found)
            continue
        texts = found.text.split()
        if len(words) + len(texts) > MAX_WORDS:
            raise too_many_words()
        boxes = frame.enclosing(_shares(texts, level, runs_leftward(found.text)))
        words += [
            found._replace(text=text, box=tuple(box), whole=None) for text, box in zip(texts, boxes.tolist())
        ]
    return words


def _shares(texts: list[str], level: np.ndarray, leftward: bool) -> np.ndarray:
    """Words too many for one line of the box, such as a whole paragraph's, are wrapped."""
    left, top, right, bottom = level
    width, height = max(right - left, 1), max(bottom - top, 1)
    lengths = np.array([len(text) + 1 for text in texts])
    ends = np.cumsum(lengths)
    rows = max(int(math.sqrt(ends[-1] * _LETTER_WIDTH * height / width)), 1)
    row = ((ends - lengths / 2) * rows / ends[-1]).astype(int)
    starts = ends - lengths
    first, last = starts[np.searchsorted(row, row)], ends[np.searchsorted(row, row, "right") - 1] - 1
    shares = (np.stack([starts, ends - 1]) - first) / (last - first)
    x0, x1 = left + width * (1 - shares[::-1] if leftward else shares)
    return np.stack([x0, top + height * row / rows, x1, top + height * (row + 1) / rows], 1)
