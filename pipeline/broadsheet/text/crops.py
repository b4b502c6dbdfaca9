"""Pieces of a page as an OCR engine wants them: upright, level, dark on light, alone and padded."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.layout import Layout, Points
from broadsheet.text.ocr import Box
from broadsheet.text.upright import Frame

_PADDING = 12
_LONGEST = 30_000  # pixels; Tesseract and OpenCV's warp count in 16 bits
_LEVEL_ENOUGH = 0.02  # radians. Tesseract follows such a slope, and turning the pixels would blur them.


@dataclass(frozen=True)
class Crop:
    pixels: np.ndarray
    origin: np.ndarray  # of the pixels, in the frame
    scale: float
    frame: Frame
    one_line: bool = False

    def to_page(self, box: Box) -> Box:
        level = np.array([box]) / self.scale + np.tile(self.origin, 2)
        return tuple(self.frame.enclosing(level)[0].tolist())


def crops(grey: np.ndarray, layout: Layout) -> Iterator[Crop]:
    frame = Frame.of(layout)
    if abs(frame.skew) < _LEVEL_ENOUGH:
        frame = Frame(layout.orientation, 0)
    regions = [region for region in layout.regions if region.kind == "text" and len(region.polygon) > 2]
    negative = _is_negative(grey, [region.polygon for region in regions])
    for region in regions:
        yield _crop(grey, region.polygon, frame, negative)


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


def _crop(grey: np.ndarray, polygon: Points, frame: Frame, negative: bool) -> Crop:
    points = np.array(polygon, float)
    level = points @ frame.matrix.T
    origin = np.floor(level.min(0)) - _PADDING
    extent = np.ceil(level.max(0)) + _PADDING - origin
    scale = min(1.0, _LONGEST / extent.max())
    x0, y0 = np.clip(points.min(0).astype(int) - 2, 0, np.array(grey.shape[::-1]) - 1)
    x1, y1 = np.maximum(points.max(0).astype(int) + 3, (x0 + 1, y0 + 1))
    # The halves take pixels' centres to pixels' centres.
    shift = (frame.matrix @ (x0 + 0.5, y0 + 0.5) - origin) * scale - 0.5
    size = tuple(np.ceil(extent * scale).astype(int).tolist())
    mapping = np.column_stack([frame.matrix * scale, shift])
    pixels = cv2.warpAffine(grey[y0:y1, x0:x1], mapping, size, borderMode=cv2.BORDER_REPLICATE)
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
