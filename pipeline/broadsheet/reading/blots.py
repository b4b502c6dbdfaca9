"""Letters of two lines that touch can pass for a word of display type. They go back to their lines."""

from dataclasses import replace

import numpy as np
import shapely

from broadsheet.reading.joining import heights_at
from broadsheet.reading.pieces import KNOTS, Pieces

_TOUCHING = 0.9  # pitches between a blot and the rest of its line
_HEAVIER = np.log(1.4)  # than the lines beside it: such strokes are those of display type


def without_blots(pieces: Pieces, walls: np.ndarray, cell: int, pitch: float) -> Pieces:
    """A blot has two lines that run through it, or that end at it and are of its own weight."""
    boxes, words = pieces.boxes, np.flatnonzero(pieces.display)
    y, widths, heights = pieces.middle.mean(axis=1), pieces.right - pieces.left, pieces.foot - pieces.top
    word, line = shapely.STRtree(shapely.box(pieces.left, y, pieces.right, y + 1)).query(
        shapely.box(*(boxes[words] + _TOUCHING * pitch * np.array([-1, 0, 1, 0])).T)
    )
    word = words[word]
    start, end = np.maximum(boxes[word, 0], boxes[line, 0]), np.minimum(boxes[word, 2], boxes[line, 2])
    xs = (np.linspace(end - 2, start + 2, 7, axis=1) // cell).astype(int).clip(0, walls.shape[1] - 1)
    walled = walls[(y[line, None] // cell).astype(int).clip(0, len(walls) - 1), xs].any(axis=1)
    through = (end - start > 0.5 * widths[word]) & (widths[line] > 2 * widths[word])
    beside = ~walled & (pieces.texture[word, 0] < pieces.texture[line, 0] + _HEAVIER)
    beside &= widths[line] > np.maximum(0.7 * widths[word], 4 * pitch)
    own = (through | beside) & ~pieces.display[line] & (pieces.area[line] > 0.12 * (widths * heights)[line])
    word, line = word[own], line[own]
    rows = np.full((2, len(pieces)), np.inf)
    np.minimum.at(rows[0], word, y[line])
    np.minimum.at(rows[1], word, -y[line])
    blot = -rows.sum(axis=0) > 0.5 * pitch
    blot &= np.bincount(word, heights[line], len(pieces)) > 0.8 * heights

    left, right = pieces.left.copy(), pieces.right.copy()
    np.minimum.at(left, line[blot[word]], pieces.left[word[blot[word]]])
    np.maximum.at(right, line[blot[word]], pieces.right[word[blot[word]]])
    middle = heights_at(pieces, np.linspace(left, right, KNOTS, axis=1))
    return replace(pieces, left=left, right=right, middle=middle, area=pieces.area * (right - left) / widths)[
        ~blot
    ]
