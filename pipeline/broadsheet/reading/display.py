"""Display type, which is too large for ridges of ink to follow: its letters are strung into words."""

import numpy as np

from broadsheet.process.compiled import kernel
from broadsheet.reading.ink import Ink
from broadsheet.reading.neighbours import ACROSS, bounds_of, facing, groups_of

_SMALLEST = 0.72  # of the body's pitch: the height of a body capital
_CORE, _CORE_IF_LONG, _LONG = 1.0, 0.76, 4  # in pitches: how tall a word must be, and one that is long
_WORD_GAP = 0.75  # of the letters' height
_VALLEY = 0.3  # a row with less of the mean ink than this parts two lines that touch
_SLIGHT = 0.05  # of a word's height: the width of a stroke
_BINS = 16


def find_display(
    ink: Ink, usable: np.ndarray, printed: np.ndarray, walls: np.ndarray, cell: int, pitch: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each mark's word, or -1, and the words' boxes. `printed` is each mark's chance of being text."""
    heights = ink.heights
    letters = np.flatnonzero(usable & (heights >= _SMALLEST * pitch) & (ink.widths < 12 * heights))
    boxes = ink.boxes[letters]
    words = groups_of(_side_by_side(boxes, walls, cell), len(letters))
    count = words.max(initial=-1) + 1
    bounds = bounds_of(boxes, words, count)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(words, values * ink.areas[letters], count) / area

    area, members = np.bincount(words, ink.areas[letters], count), np.bincount(words, minlength=count)
    tall, wide = mean(heights[letters]), bounds[:, 2] - bounds[:, 0]
    word_of = np.full(len(heights), -1)
    word_of[letters] = words
    profiles = np.zeros((count, _BINS))
    _profile(ink.runs, word_of, bounds, profiles)
    stems = mean(ink.areas[letters] / (ink.areas - ink.covered)[letters]) / tall  # upright strokes' length
    shaped = _one_line(profiles, bounds[:, 3] - bounds[:, 1], pitch) & (stems > 0.12)

    sure = (tall >= _CORE * pitch) | ((tall >= _CORE_IF_LONG * pitch) & (wide >= _LONG * pitch))
    sure &= (members >= 3) | (tall > 2.2 * pitch) | (stems > 0.24)  # or it is small letters that touch
    # The network misses some large type, but only letters stand so evenly in a row.
    feet = boxes[:, 3].astype(float)
    even = (members >= 3) & (mean(np.abs(feet - mean(feet)[words])) < 0.07 * tall)
    sure &= (mean(printed[letters]) > 0.3) | (even & (tall > 1.3 * pitch) & (wide > 1.5 * tall))
    kept = _in_a_row_with(sure & shaped, shaped & (tall >= _CORE * pitch), bounds)
    word_of[letters] = np.where(kept[words], np.cumsum(kept)[words] - 1, -1)
    return _with_small_marks(ink, usable, word_of, bounds[kept], walls, cell), bounds[kept]


def _side_by_side(boxes: np.ndarray, walls: np.ndarray, cell: int) -> np.ndarray:
    pairs = facing(boxes[:, ACROSS])
    a, b = boxes[pairs[:, 0]], boxes[pairs[:, 1]]
    low, high = np.sort([a[:, 3] - a[:, 1], b[:, 3] - b[:, 1]], axis=0)
    top, foot = np.maximum(a[:, 1], b[:, 1]), np.minimum(a[:, 3], b[:, 3])
    gap, y = b[:, 0] - a[:, 2], (top + foot - 1) // (2 * cell)
    walled = np.zeros(len(pairs), bool)
    for share in (0.2, 0.5, 0.8):
        walled |= walls[y, ((a[:, 2] + share * gap) // cell).astype(int).clip(0, walls.shape[1] - 1)]
    near = gap < np.where(walled, 0.12, _WORD_GAP) * low
    return pairs[near & (foot - top > 0.65 * low) & (high < 2.1 * low)]


def _in_a_row_with(sure: np.ndarray, possible: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The sure words, and the possible ones that stand level with them."""
    words = np.flatnonzero(sure | possible)
    pairs = facing(bounds[words][:, ACROSS])
    a, b = bounds[words[pairs[:, 0]]], bounds[words[pairs[:, 1]]]
    shared = np.minimum(a[:, 3], b[:, 3]) - np.maximum(a[:, 1], b[:, 1])
    level = shared > 0.68 * (np.maximum(a[:, 3], b[:, 3]) - np.minimum(a[:, 1], b[:, 1]))
    rows = groups_of(pairs[level & (b[:, 0] - a[:, 2] < 1.3 * shared)], len(words))
    kept = np.zeros_like(sure)
    kept[words] = np.bincount(rows, sure[words])[rows] > 0
    return kept


def _one_line(profiles: np.ndarray, heights: np.ndarray, pitch: float) -> np.ndarray:
    """Whether the ink is an even band, as tall as display type is."""
    rows = np.ceil(np.arange(_BINS + 1) * heights[:, None] / _BINS)
    counts = np.diff(rows, axis=1)
    profiles = profiles / np.maximum(counts, 1)
    peaks = np.minimum(
        np.maximum.accumulate(profiles, 1), np.maximum.accumulate(profiles[:, ::-1], 1)[:, ::-1]
    )
    top = profiles.max(axis=1, keepdims=True)
    valley = (counts > 0) & (profiles < _VALLEY * peaks) & (peaks > 0.5 * top)
    core = (counts * (profiles > 0.4 * top)).sum(axis=1)
    return ~(valley.any(axis=1) & (heights < 3.2 * pitch)) & (core >= _SMALLEST * pitch)


def _with_small_marks(
    ink: Ink, usable: np.ndarray, word_of: np.ndarray, bounds: np.ndarray, walls: np.ndarray, cell: int
) -> np.ndarray:
    """Dots, stops and small letters go with the word that they stand in or beside."""
    heights = bounds[:, 3] - bounds[:, 1]
    near = np.full(walls.shape, -1, np.int32)
    for margins in ([-0.4, -0.1, 0.4, 0.08], [0, 0, 0, 0]):
        reach = np.rint((bounds + heights[:, None] * margins) / cell).astype(int).clip(0)
        for word, (x0, y0, x1, y1) in enumerate(reach.tolist()):
            if margins[0]:  # but not beyond a gutter
                row = walls[(y0 + y1) // 2 % len(walls)]
                left, right = (bounds[word, ::2] // cell).astype(int)
                if row[x0:left].any():
                    x0 = left - 1 - int(row[x0:left][::-1].argmax())
                if row[right:x1].any():
                    x1 = right + 2 + int(row[right:x1].argmax())
            near[y0:y1, x0:x1] = word
    found = ink.at_centres(near, cell)
    _, top, _, foot = np.vstack([bounds, np.zeros(4)])[found].T
    fits = usable & (word_of < 0) & (ink.heights <= 1.3 * (foot - top))
    # At the head or foot of very large type, what is so slight belongs to a line of its own.
    depth = ((ink.boxes[:, 1] + ink.boxes[:, 3]) / 2 - top) / np.maximum(foot - top, 1)
    fits &= (np.abs(depth - 0.48) < 0.3) | (ink.areas > _SLIGHT * (foot - top) * ink.strokes)
    return np.where(fits, found, word_of)


@kernel
def _profile(runs: np.ndarray, word_of: np.ndarray, bounds: np.ndarray, profiles: np.ndarray) -> None:
    for run in range(len(runs)):
        word = word_of[runs[run, 3]]
        if word >= 0:
            place = (runs[run, 0] - bounds[word, 1]) * _BINS / (bounds[word, 3] - bounds[word, 1])
            profiles[word, int(place)] += runs[run, 2] - runs[run, 1]
