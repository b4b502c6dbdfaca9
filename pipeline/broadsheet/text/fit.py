"""Laying a file's words on the page, and telling whether they were read from this image at all.

Two pages of one newspaper share their size and their columns, so it is not enough that words fall on text.
They must sit squarely on our lines. Where they do not, or there are no lines, the image decides: there is
ink in a word's box, and paper on both sides of it.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import shapely

from broadsheet.layout import Layout
from broadsheet.text.assign import NOWHERE, best_cover, outlines, word_shapes
from broadsheet.text.ocr import Ocr, Size, boxes_of, moved, turned
from broadsheet.text.upright import Frame

_DPIS = (300, 400, 600, 200, 150)  # for a file in inches or millimetres whose page size is absent or wrong
_SAME_SHAPE = 0.03
_MOST_OVERLAP = 20  # pages' worth of boxes. The lines of a page skewed by 15° come to about ten.
_SAMPLE = 200  # boxes
_ENOUGH_TO_SHIFT = 100  # boxes, or one of the many tries would fit by chance
_TOO_FEW = 12  # words, for a share of them to mean much
_ON_LINES, _ON_INK = 0.8, 0.55
_WORD_PIXELS = 16  # of height, at which the spaces between words show
_FAINTEST = 0.15  # of the usual contrast between a word and the paper


def fitted(ocr: Ocr, layout: Layout, grey: Callable[[int], np.ndarray]) -> Ocr | None:
    """The words in the image's pixels, or None if they are another image's.

    `grey(long_side)` decodes the page, and is called only in doubt.
    """
    frame = Frame.of(layout)
    room = _MOST_OVERLAP * layout.width * layout.height
    ways = [boxes for boxes in _placings(ocr, layout) if (boxes[:, 2:] - boxes[:, :2]).prod(1).sum() <= room]
    if _is_scant(ocr):
        ways = [boxes for boxes in ways if _share_in_regions(boxes, layout, frame) >= 0.5]
        return moved(ocr, max(ways, key=lambda boxes: share_on_lines(boxes, layout, frame))) if ways else None
    for boxes in ways:
        if share_on_lines(boxes, layout, frame) >= _ON_LINES:
            return moved(ocr, boxes)
    sample = slice(None, None, max(len(ocr.words) // _SAMPLE, 1))
    single = np.array([" " not in word.text for word in ocr.words[sample]])
    for boxes in ways:
        for shift in _shifts(boxes):
            if share_on_ink(boxes[sample] + shift, single, layout, frame, grey) >= _ON_INK:
                return moved(ocr, boxes + shift)
    return None


def _is_scant(ocr: Ocr) -> bool:
    return sum(len(word.text.split()) for word in ocr.words[:_TOO_FEW]) < _TOO_FEW


def _shifts(boxes: np.ndarray) -> np.ndarray:
    """Up to a line's height each way, least first: the OCR's copy of the image may be cropped otherwise."""
    steps = np.arange(-4, 5) / 4 if len(boxes) >= _ENOUGH_TO_SHIFT else np.zeros(1)
    shifts = np.array(sorted(product(steps, steps), key=lambda shift: math.hypot(*shift)))
    return np.tile(shifts, 2) * np.median((boxes[:, 2:] - boxes[:, :2]).min(1))


def _placings(ocr: Ocr, layout: Layout) -> Iterator[np.ndarray]:
    """The boxes in pixels for each way that the file may be meant, likeliest first."""
    page, boxes = (layout.width, layout.height), boxes_of(ocr.words)
    sizes = list(ocr.sizes)
    per_pixel = [ocr.units_per_inch / dpi for dpi in _DPIS] if ocr.units_per_inch else []
    sizes += [(page[0] * scale, page[1] * scale) for scale in [*per_pixel, 1]]
    tried: list[tuple[Size, int]] = []
    for size in sizes:
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        if np.mean(((centres >= 0) & (centres <= size)).all(1)) < 0.9:
            continue
        # OCR is mostly made from the upright print, which a turned scan is not.
        turns = dict.fromkeys([-layout.orientation % 360, 0, 90, 270, 180] if size in ocr.sizes else [0])
        shaped = [(turn, size[::-1] if turn % 180 else size) for turn in turns]
        alike = [
            way for way in shaped if abs(np.log(way[1][0] / way[1][1] * page[1] / page[0])) < _SAME_SHAPE
        ]
        for turn, (width, height) in alike or ([(0, size)] if not _is_scant(ocr) else []):
            if (size, turn) not in tried:
                tried.append((size, turn))
                yield turned(boxes, turn, size) * ([page[0] / width, page[1] / height] * 2)
        if not alike and _is_scant(ocr):
            return


def _share_in_regions(boxes: np.ndarray, layout: Layout, frame: Frame) -> float:
    areas = outlines([region.polygon for region in layout.regions])
    return float(np.mean(best_cover(word_shapes(frame.level(boxes), frame), areas, 0.3) != NOWHERE))


def share_on_lines(boxes: np.ndarray, layout: Layout, frame: Frame) -> float:
    """The share of the words whose line they fill, from end to end and at its height."""
    if not layout.lines:
        return 0
    level, lines = frame.level(boxes), outlines([line.polygon for line in layout.lines])
    line_of = best_cover(word_shapes(level, frame), lines, 0.5)
    on = line_of != NOWHERE
    own = shapely.bounds(shapely.transform(lines, lambda points: points @ frame.matrix.T))
    filled = np.tile([np.inf, np.inf, -np.inf, -np.inf], (len(lines), 1))
    np.minimum.at(filled[:, :2], line_of[on], level[on, :2])
    np.maximum.at(filled[:, 2:], line_of[on], level[on, 2:])
    held = np.unique(line_of[on])
    own, filled = own[held], filled[held]
    heights = np.maximum(own[:, 3] - own[:, 1], 1)
    ends = np.abs(filled - own)[:, [0, 2]].max(1) / heights
    middles = np.abs((filled - own)[:, [1, 3]].sum(1)) / 2 / heights
    good = held[(ends < 1) & (middles < 0.2)]
    return float(np.mean(np.isin(line_of, good)))


def share_on_ink(
    boxes: np.ndarray, single: np.ndarray, layout: Layout, frame: Frame, grey: Callable[[int], np.ndarray]
) -> float:
    """The share of the boxes that hold ink, with paper at both ends. By chance a sixth do.

    A box that is not `single` holds a line, whose ends are at a column's edge on any page of the newspaper.
    It must have paper along its top and bottom as well.
    """
    left, top, right, bottom = frame.level(boxes).T
    height = np.maximum(bottom - top, 1)
    side = max(layout.width, layout.height)
    pixels = grey(min(int(side * _WORD_PIXELS / np.median(height)), side))
    scale = np.array(pixels.shape[::-1]) / (layout.width, layout.height)
    upper, lower = top + 0.3 * height, bottom - 0.3 * height

    def mean(*edges: np.ndarray) -> np.ndarray:
        x0, y0, x1, y1 = (edge[:, None] for edge in edges)
        along, down = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 24), np.linspace(0, 1, 5)))
        points = np.stack([x0 + along * (x1 - x0), y0 + down * (y1 - y0)], -1) @ frame.matrix * scale
        columns, rows = np.moveaxis(np.clip(points.astype(int), 0, np.array(pixels.shape[::-1]) - 1), -1, 0)
        return pixels[rows, columns].mean(1)

    inside = mean(left, upper, right, lower)
    around = np.stack(
        [
            mean(left - 0.25 * height, upper, left - 0.05 * height, lower),
            mean(right + 0.05 * height, upper, right + 0.25 * height, lower),
            mean(left, top - 0.05 * height, right, top + 0.1 * height),
            mean(left, bottom - 0.05 * height, right, bottom + 0.1 * height),
        ]
    )
    around[2:, single] = around[:2, single]
    contrast = around - inside
    least = max(_FAINTEST * float(np.percentile(np.abs(contrast), 75)), 1)
    return float(max(np.mean(contrast.min(0) > least), np.mean(contrast.max(0) < -least)))  # or a negative
