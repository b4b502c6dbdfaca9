"""A scan in coarse cells, each with its lightest, darkest and mean grey. Most steps read only these."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

ALONG_LONG_SIDE = 250  # a cell is then about half a line of newsprint
_LEAST_CONTRAST = 12  # grey values within a cell: less is never print
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Cells:
    size: tuple[int, int]  # the width and height of the scan
    side: int  # in pixels. What is left over at the right and the bottom belongs to no cell
    light: np.ndarray
    dark: np.ndarray
    mean: np.ndarray

    @classmethod
    def of(cls, grey: np.ndarray) -> "Cells":
        side = min(max(round(max(grey.shape) / ALONG_LONG_SIDE), 4), *grey.shape)
        rows, columns = (length // side for length in grey.shape)
        bands = grey[: rows * side, : columns * side].reshape(rows, side, -1)

        def across(pooled: np.ndarray) -> np.ndarray:
            return cv2.transpose(pooled).reshape(columns, side, rows)

        light, dark = across(bands.max(axis=1)).max(axis=1), across(bands.min(axis=1)).min(axis=1)
        sampled = across(bands[:, side // 4] // 2 + bands[:, 3 * side // 4] // 2)
        mean = (sampled.sum(axis=1, dtype=np.uint16) // side).astype(np.uint8)
        return cls(
            (grey.shape[1], len(grey)), side, *(cv2.transpose(values) for values in (light, dark, mean))
        )

    def inverted(self) -> "Cells":
        return Cells(self.size, self.side, ~self.dark, ~self.light, ~self.mean)

    @cached_property
    def contrast(self) -> np.ndarray:
        return self.light - self.dark

    @cached_property
    def level(self) -> np.ndarray:
        """The tone of the paper, or of whatever else lies there, with ordinary print taken off."""
        return cv2.morphologyEx(self.light, cv2.MORPH_CLOSE, square(3))

    @cached_property
    def grain(self) -> int:
        """The contrast up to which a cell may hold nothing but noise."""
        return min(max(round(1.5 * quantile(self.contrast, 0.08)), _LEAST_CONTRAST), 40)

    def places(self, where: np.ndarray, count: int) -> np.ndarray:
        """(x, y) in pixels of up to `count` of the marked cells. Any first few of them are well spread."""
        marked = np.flatnonzero(where)
        if len(marked) > count:
            marked = marked[((0.5 + _GOLDEN * np.arange(count)) % 1 * len(marked)).astype(int)]
        return (np.column_stack(np.divmod(marked, where.shape[1])[::-1]) + 0.5) * self.side

    def at(self, values: np.ndarray, places: np.ndarray) -> np.ndarray:
        x, y = (places // self.side).astype(int).T
        return values[y, x]

    def spread(self, values: np.ndarray, shape: tuple[int, ...], scale: float) -> np.ndarray:
        """From a value for each cell to one for each pixel of the scan at `scale` times its size."""
        step = self.side * scale
        matrix = np.array([[step, 0, step / 2 - 0.5], [0, step, step / 2 - 0.5]])
        return cv2.warpAffine(values, matrix, shape[::-1], borderMode=cv2.BORDER_REPLICATE)


def square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)


def opened(marked: np.ndarray, side: int) -> np.ndarray:
    return cv2.morphologyEx(marked.view(np.uint8), cv2.MORPH_OPEN, square(side)).view(bool)


def grown(marked: np.ndarray, steps: int) -> np.ndarray:
    return cv2.dilate(marked.view(np.uint8), square(2 * steps + 1)).view(bool)


def shrunk(marked: np.ndarray, steps: int) -> np.ndarray:
    return cv2.erode(marked.view(np.uint8), square(2 * steps + 1)).view(bool)


def quantile(values: np.ndarray, share: float) -> int:
    """Of uint8 values, by counting, which is many times quicker than sorting. 0 if there are none."""
    if not values.size:
        return 0
    counts = np.cumsum(
        cv2.calcHist([np.ascontiguousarray(values).reshape(1, -1)], [0], None, [256], [0, 256])
    )
    return int(np.searchsorted(counts, share * counts[-1]))
