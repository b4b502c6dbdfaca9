"""Pieces of a page as an OCR engine wants them: upright, level, dark on light, alone and padded."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.layout import Layout, Line, Points
from broadsheet.text.ocr import Box
from broadsheet.text.upright import Frame

_PADDING = 12
_LINE_HEIGHTS = (
    24,
    90,
)  # pixels. Tesseract takes much larger type for a picture, and much smaller for specks.
_MOST_ENLARGED = 3
_LONGEST = 30_000  # pixels; Tesseract and OpenCV's warp count in 16 bits
_LEVEL_ENOUGH = 0.02  # radians. Tesseract follows such a slope, and turning the pixels would blur them.


@dataclass(frozen=True)
class Crop:
    pixels: np.ndarray
    origin: np.ndarray  # of the pixels, in the frame
    scale: float
    frame: Frame

    def to_page(self, box: Box) -> Box:
        level = np.array([box]) / self.scale + np.tile(self.origin, 2)
        return tuple(self.frame.enclosing(level)[0].tolist())


class Cutter:
    """Cuts crops from a page. `grey` is the whole image at full size."""

    def __init__(self, grey: np.ndarray, layout: Layout) -> None:
        frame = Frame.of(layout)
        self._grey = grey
        self._frame = frame if abs(frame.skew) >= _LEVEL_ENOUGH else Frame(layout.orientation, 0)
        self._negative = _is_negative(
            grey, [r.polygon for r in layout.regions if r.kind == "text" and r.polygon]
        )

    def cut(self, polygon: Points, lines: Sequence[Line]) -> Crop:
        """What lies within `polygon`. The `lines` there, if they are known, give the size of its type."""
        scale = 1.0
        if lines:
            height = max(float(np.median([_thickness(line.polygon) for line in lines])), 1)
            scale = min(float(np.clip(height, *_LINE_HEIGHTS)) / height, _MOST_ENLARGED)
        return _crop(self._grey, polygon, self._frame, self._negative, scale)


def _thickness(polygon: Points) -> float:
    return min(cv2.minAreaRect(np.array(polygon, np.float32))[1])


def _is_negative(grey: np.ndarray, polygons: list[Points]) -> bool:
    """Whether most of the text's area is dark. Paper always outweighs ink."""
    step = max(max(grey.shape) // 1500, 1)
    sample = grey[::step, ::step]
    inside = np.zeros(sample.shape, np.uint8)
    for polygon in polygons:
        cv2.fillPoly(inside, [np.array(polygon, np.int32) // step], 1)
    values = sample[inside > 0]
    return bool(values.size and np.mean(values <= _threshold(values)) > 0.5)


def _threshold(values: np.ndarray) -> float:
    return cv2.threshold(values.reshape(1, -1), 0, 255, cv2.THRESH_OTSU)[0]


def _crop(grey: np.ndarray, polygon: Points, frame: Frame, negative: bool, scale: float) -> Crop:
    points = np.array(polygon, float)
    level = points @ frame.matrix.T
    scale = min(scale, _LONGEST / max(np.ptp(level, axis=0).max(), 1))
    origin = np.floor(level.min(0) - _PADDING / scale)
    extent = np.ceil(level.max(0) + _PADDING / scale) - origin
    x0, y0 = np.clip(points.min(0).astype(int) - 2, 0, np.array(grey.shape[::-1]) - 1)
    x1, y1 = np.maximum(points.max(0).astype(int) + 3, (x0 + 1, y0 + 1))
    # The halves take pixels' centres to pixels' centres.
    shift = (frame.matrix @ (x0 + 0.5, y0 + 0.5) - origin) * scale - 0.5
    size = tuple(np.ceil(extent * scale).astype(int).tolist())
    mapping = np.column_stack([frame.matrix * scale, shift])
    piece = grey[y0:y1, x0:x1]
    if scale < 0.7:
        piece = cv2.blur(piece, (round(1 / scale),) * 2)
    smoothness = cv2.INTER_CUBIC if scale > 1 else cv2.INTER_LINEAR
    pixels = cv2.warpAffine(piece, mapping, size, flags=smoothness, borderMode=cv2.BORDER_REPLICATE)
    outline = [np.round((level - origin) * scale).astype(np.int32)]
    inside = cv2.fillPoly(np.zeros_like(pixels), outline, 1) > 0
    edge = cv2.polylines(np.zeros_like(pixels), outline, True, 1, 3) > 0
    if negative:
        pixels = 255 - pixels
    dark = pixels <= _threshold(pixels[inside])
    if dark[inside].mean() > 0.5 and dark[edge].mean() > 0.5:  # a panel of white on black
        pixels, dark = 255 - pixels, ~dark
    paper = pixels[inside & ~dark]
    pixels[~inside] = np.median(paper[::7]) if paper.size else 255
    return Crop(pixels, origin, scale, frame)
