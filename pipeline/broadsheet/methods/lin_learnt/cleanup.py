"""From the chances of blocks to shapes: whole pictures, rules, and text in columns. Sizes are in lines."""

import cv2
import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.regions.assemble import Shape
from broadsheet.regions.blocks import find_blocks
from broadsheet.regions.components import outer_edge
from broadsheet.regions.morphology import closed, components, opened
from broadsheet.regions.raster import paint_outlines, rectangle
from broadsheet.regions.rules import find_rules

CELL = 2  # pixels
_LINE_CELLS = (4, 12)  # a page of display type should not inflate the sizes
# A picture's white and its line work look like paper and type, so it grows outwards from a sure part.
_SURE_PICTURE, _MAYBE_PICTURE = 0.42, 0.24
_SMALLEST_PICTURE = 60  # blocks
_THIN_EDGE, _BOX_FILL = 0.25, 0.6
_TEXT_IN_BOX, _NO_PICTURE = 0.06, 0.1
_LIKELY_TEXT, _SURE_TEXT = 0.4, 0.8
_SCRAP = 2  # square lines
_RIM = 0.02  # of the page
_RULE_LENGTH, _RULE_WIDTH, _RULE_CONTRAST = 7, 9, 50  # lines, pixels and grey values
_GUTTER_LENGTH, _QUIET = 12, 0.22  # lines, and a share of the nearby print's edges


def find_shapes(
    text: np.ndarray, picture: np.ndarray, grey: np.ndarray, block: int, pitch: float
) -> list[Shape]:
    """`text` and `picture` are chances by block of `grey`. The outlines are in cells."""
    line, step = float(np.clip(pitch / CELL, *_LINE_CELLS)), block // CELL
    small = cv2.resize(grey, None, fx=1 / CELL, fy=1 / CELL, interpolation=cv2.INTER_AREA)
    rows, columns = small.shape
    chances = {
        kind: cv2.resize(chance, None, fx=step, fy=step)[:rows, :columns]
        for kind, chance in ((TEXT, text), (PICTURE, picture))
    }
    pictures = [np.minimum(outline * step, (columns, rows)) for outline in whole_pictures(picture, text)]
    outside = paint_outlines(pictures, small.shape) == 0
    printed = closed(chances[TEXT] > _LIKELY_TEXT, 2 * line, 2 * line)

    chances[RULE] = rule_chance(grey, line, small.shape) * outside
    across, down = find_rules(chances[RULE])
    on_across, on_down = (paint_outlines(rules, small.shape) > 0 for rules in (across, down))
    walls = gutters(small, line) | on_down
    blocks = find_blocks(printed, walls, ~outside | on_across | on_down, line)

    blocks = [block for block in blocks if np.ptp(block, axis=0).prod() >= _SCRAP * line**2]
    found = (
        [(TEXT, o) for o in blocks] + [(PICTURE, o) for o in pictures] + [(RULE, o) for o in across + down]
    )
    return _with_confidence([own for own in found if not _on_rim(own[1], small.shape)], chances)


def whole_pictures(chance: np.ndarray, text: np.ndarray) -> list[np.ndarray]:
    """Outlines in blocks: the paper's bounding box, unless much of that is paper, or some is plainly text."""
    smooth, outlines = cv2.blur(cv2.blur(chance, (5, 5)), (3, 3)), []
    for box, cells in components(opened(smooth > _MAYBE_PICTURE, 5, 5), _SMALLEST_PICTURE):
        if smooth[box][cells].max() > _SURE_PICTURE:
            ys, xs = (np.flatnonzero(n >= _THIN_EDGE * n.max()) for n in (cells.sum(1), cells.sum(0)))
            tight = np.s_[ys[0] : ys[-1] + 1, xs[0] : xs[-1] + 1]
            intruding = (smooth[box] < _NO_PICTURE)[tight] & (text[box][tight] > _SURE_TEXT)
            fills = cells[tight].mean() >= _BOX_FILL and intruding.mean() <= _TEXT_IN_BOX
            outline = rectangle(xs[0], ys[0], xs[-1] + 1, ys[-1] + 1) if fills else outer_edge(cells)
            outlines.append(outline + np.array([box[1].start, box[0].start]))
    return outlines


def rule_chance(grey: np.ndarray, line: float, cells: tuple[int, ...]) -> np.ndarray:
    """By cell, as blocks are too coarse: over a half where a thin line is darker than both its sides."""
    length, depths = int(_RULE_LENGTH * line * CELL) | 1, []
    for along, beside in (((1, length), (_RULE_WIDTH, 1)), ((length, 1), (1, _RULE_WIDTH))):
        unbroken = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones(along, np.uint8))
        depths.append(cv2.morphologyEx(unbroken, cv2.MORPH_BLACKHAT, np.ones(beside, np.uint8)))
    deepest = cv2.dilate(cv2.max(*depths), np.ones((CELL, CELL), np.uint8), anchor=(0, 0))[::CELL, ::CELL]
    return np.minimum(deepest[: cells[0], : cells[1]] * np.float32(0.5 / _RULE_CONTRAST), 1)


def gutters(grey: np.ndarray, line: float) -> np.ndarray:
    """Long upright strips that no type crosses. Edges are taken downwards, so a column rule has none."""
    edges = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 1), np.uint8))
    edges = cv2.blur(edges, (1, int(2 * line) | 1))
    nearby = cv2.blur(cv2.dilate(edges, np.ones((1, int(3 * line) | 1), np.uint8)), (1, int(3 * line) | 1))
    return opened(edges < nearby * np.float32(_QUIET), _GUTTER_LENGTH * line, 1)


def _on_rim(outline: np.ndarray, cells: tuple[int, ...]) -> bool:
    """What lies along the very edge is the border of the sheet or film."""
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2 / cells[::-1]
    return bool(abs(middle - 0.5).max() > 0.5 - _RIM)


def _with_confidence(found: list[tuple[int, np.ndarray]], chances: dict[int, np.ndarray]) -> list[Shape]:
    """A shape's confidence is the mean chance of its kind."""
    numbers = paint_outlines([outline for _, outline in found], chances[TEXT].shape).ravel().astype(np.intp)
    areas = np.maximum(np.bincount(numbers, minlength=len(found) + 1), 1)
    means = {kind: np.bincount(numbers, own.ravel(), len(areas)) / areas for kind, own in chances.items()}
    return [Shape(kind, outline, means[kind][number]) for number, (kind, outline) in enumerate(found, 1)]
