"""Where one column or paragraph ends and the next begins, on a straightened page."""

import cv2
import numpy as np

from broadsheet.regions.morphology import dilated, opened

_LIKELY = 0.5
_LONG = 9  # lines over which weak evidence is gathered
_LIKELY_IF_LONG, _TRACE = 0.3, 0.05
_VALLEY_WIDTH, _VALLEY_DEPTH = 11, 0.12  # cells, and probability
_SOLID_TEXT = 0.9
_BREAK_LENGTH, _BREAK_DEPTH = 9, 0.15  # lines, and probability
_SHORTEST = 1.5  # lines


def find_gutters(side: np.ndarray, text: np.ndarray, line: float) -> np.ndarray:
    """From the learned probability of a column's side, and from long valleys in that of text.

    Evidence from above and below carries a gutter across a smudge. It must leave some trace in the
    cell itself, so it does not carry the gutter through a headline that spans the columns.
    """
    down = (1, int(_LONG * line) | 1)
    learned = (cv2.blur(side, (1, 5)) > _LIKELY) | (
        (cv2.blur(side, down) > _LIKELY_IF_LONG) & (side > _TRACE)
    )
    depth = cv2.morphologyEx(cv2.blur(text, down), cv2.MORPH_BLACKHAT, np.ones((1, _VALLEY_WIDTH), np.uint8))
    valleys = (depth > _VALLEY_DEPTH) & (text < _SOLID_TEXT) & (side > _TRACE)
    gutters = learned | valleys
    return gutters & opened(dilated(gutters, 1, 3), _SHORTEST * line, 1)


def find_breaks(text: np.ndarray, line: float) -> np.ndarray:
    """The white between paragraphs: the same kind of valley, but across the column."""
    across = cv2.blur(text, (int(_BREAK_LENGTH * line) | 1, 1))
    depth = cv2.morphologyEx(across, cv2.MORPH_BLACKHAT, np.ones((int(line) | 1, 1), np.uint8))
    return (depth > _BREAK_DEPTH) & (text < _SOLID_TEXT)
