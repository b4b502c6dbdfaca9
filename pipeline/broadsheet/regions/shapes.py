"""From class probabilities on a straightened page to shapes: pictures first, then rules, then text."""

from dataclasses import replace

import cv2
import numpy as np

from broadsheet.layout import BACKGROUND, PICTURE, RULE, TEXT
from broadsheet.process.compiled import kernel
from broadsheet.regions.assemble import Shape
from broadsheet.regions.blocks import find_blocks
from broadsheet.regions.gutters import find_breaks, find_gutters
from broadsheet.regions.morphology import dilated
from broadsheet.regions.pictures import find_pictures
from broadsheet.regions.raster import paint_outlines
from broadsheet.regions.rules import find_rules, without_sheet_edges

_LEAST_TEXT, _OF_NEARBY_PEAK = 0.4, 0.8
_SCRAP, _SURE_SCRAP = 2.5, 0.6  # square lines, and the confidence that so small a block needs
LINE_CELLS = (4, 12)  # sizes below are in lines of type; a page of display type should not inflate them


def find_shapes(classes: np.ndarray, side: np.ndarray, line: float) -> list[Shape]:
    """`classes` is (4, rows, columns), `side` the chance of a column's side, `line` the pitch in cells."""
    line, grid = float(np.clip(line, *LINE_CELLS)), side.shape
    pictures = find_pictures(classes[PICTURE], classes[TEXT], line)
    outside = paint_outlines(pictures, grid) == 0
    across, down = find_rules(classes[RULE] * outside)
    text = text_mask(classes, line)
    on_across, on_down = (paint_outlines(rules, grid) > 0 for rules in (across, down))
    gutters = find_gutters(side, classes[TEXT], line) | on_down
    beside_across = dilated(on_across, 1, 2 * line) & (classes[TEXT] < 0.9)
    barriers = ~outside | on_across | on_down | beside_across
    blocks = find_blocks(text & ~find_breaks(classes[TEXT], line), gutters, barriers, line)
    rules = without_sheet_edges(across + down, blocks + pictures, grid, line)

    found = [(TEXT, o) for o in blocks] + [(PICTURE, o) for o in pictures] + [(RULE, o) for o in rules]
    shapes = with_confidences([Shape(kind, outline, 0) for kind, outline in found], classes)
    return [shape for shape in shapes if not _is_speck(shape, line)]


def with_confidences(shapes: list[Shape], classes: np.ndarray, cell: int = 1) -> list[Shape]:
    """Each shape with the mean probability of its class. One cell is `cell` of the shapes' units across."""
    numbers = paint_outlines([shape.outline / cell for shape in shapes], classes.shape[1:])
    means = _mean_probability(classes, numbers, np.array([BACKGROUND] + [shape.kind for shape in shapes]))
    return [replace(shape, confidence=mean) for shape, mean in zip(shapes, means[1:].tolist())]


def text_mask(classes: np.ndarray, line: float) -> np.ndarray:
    """The threshold follows the nearby peak, so clear print is outlined tightly and faint print kept."""
    printed = classes[TEXT] + 0.5 * classes[PICTURE]  # what was nearly a picture is most often display type
    chance = printed / (printed + classes[BACKGROUND] + 1e-6) * (classes[TEXT] > 0.15)
    peak = cv2.dilate(cv2.blur(chance, (5, 5)), np.ones((int(2 * line) | 1,) * 2, np.uint8))
    return chance > np.maximum(_OF_NEARBY_PEAK * peak, _LEAST_TEXT)


def _is_speck(shape: Shape, line: float) -> bool:
    """A scrap of doubtful text is dirt, or print from the other side."""
    doubtful = shape.kind == TEXT and shape.confidence < _SURE_SCRAP
    return doubtful and bool(np.ptp(shape.outline, axis=0).prod() < _SCRAP * line**2)


def _mean_probability(classes: np.ndarray, numbers: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    totals, counts = np.zeros(len(kinds)), np.full(len(kinds), 1e-9)
    _add_up(classes, numbers, kinds, totals, counts)
    return totals / counts


@kernel
def _add_up(
    classes: np.ndarray, numbers: np.ndarray, kinds: np.ndarray, totals: np.ndarray, counts: np.ndarray
) -> None:
    for row in range(numbers.shape[0]):
        for column in range(numbers.shape[1]):
            number = numbers[row, column]
            if number:
                totals[number] += classes[kinds[number], row, column]
                counts[number] += 1
