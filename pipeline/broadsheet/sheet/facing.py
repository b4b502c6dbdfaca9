"""A strip of the facing page: print that the scan's side cuts off, beyond a fold. A whole spread has none."""

import cv2
import numpy as np

from broadsheet.sheet.cells import Cells

_WIDEST = 0.33  # of the sheet, for a strip beyond a shadow
_WIDEST_UNSHADED = 0.15  # and for one beyond two bare margins
_SHADOW = 0.87  # of the paper's tone on either side
_SHADOW_CELLS = 13  # the widest
_MARGINS = 3.5  # line pitches; no gutter is so wide
_SLOPES = np.tan(np.radians(sorted(np.arange(-2, 2.1, 0.4), key=abs)))


def without_facing_strips(
    cells: Cells, sheet: np.ndarray, turns: int, degrees: float, pitch: float
) -> np.ndarray:
    """`sheet` less any strip at its left or right. `degrees` is the lean of the lines once it is turned."""
    light, inked = cells.light, cells.contrast > np.maximum(cells.grain, cells.light // 10)
    lit = cv2.morphologyEx(
        light, cv2.MORPH_CLOSE, np.ones((1, _SHADOW_CELLS) if turns % 2 == 0 else (_SHADOW_CELLS, 1))
    )
    planes = np.stack([sheet, inked & sheet, (light < _SHADOW * lit) & sheet])
    kept = sheet.copy()
    for flip in (np.s_[...], np.s_[..., ::-1, ::-1]):  # the right side is the left one, upside-down
        inside, ink, shadow = np.rot90(planes, -turns, axes=(1, 2))[flip]
        strip = _left_strip(inside, ink, shadow, np.tan(np.radians(degrees)), pitch / cells.side)
        if strip is not None:
            np.rot90(kept, -turns)[flip][strip] = False
    return kept if kept.any() else sheet


def _left_strip(
    inside: np.ndarray, ink: np.ndarray, shadow: np.ndarray, slope: float, pitch: float
) -> np.ndarray | None:
    widths = np.count_nonzero(inside, axis=1)
    rows = np.flatnonzero(widths > 0.8 * widths.max())
    rows = rows[:: max(len(rows) // 40, 1)]
    starts, last = inside[rows].argmax(axis=1), inside.shape[1] - 1
    near = round(1 + max(pitch, 1))
    # The sheet's own edge shows in its first cells, if a bed lies beyond it.
    first = starts + 2 * (starts > 0)
    edge = ink[rows[:, None], np.minimum(first[:, None] + np.arange(near), last)]
    if edge.any(axis=1).mean() < 0.35 or widths.max() < 12 * near:
        return None
    offsets, middle = np.arange(near + 1, round(_WIDEST * widths.max())), rows.mean()
    lines = np.outer(_SLOPES - slope, np.arange(len(inside)) - middle) + np.median(starts)
    columns = np.clip(np.rint(lines[:, rows, None]).astype(int) + offsets, 0, last)
    at = rows[:, None] * inside.shape[1] + columns  # by slope, row and offset
    dim = shadow.ravel().take(at)
    shaded = (dim[..., 1:] | dim[..., :-1]).mean(axis=1) > 0.85
    span = max(round(_MARGINS * pitch), 4)
    bare = cv2.erode(np.uint8(~ink.ravel().take(at).any(axis=1)), np.ones((1, span)), borderValue=0)
    bare[:, offsets > _WIDEST_UNSHADED * widths.max()] = 0
    folds = np.where(shaded, 1 + dim.mean(axis=1)[:, 1:], bare[:, 1:])
    if not folds.any():
        return None
    best = folds.max(axis=1).argmax()
    peaks = np.flatnonzero(folds[best] >= folds.max() - 0.02)
    fold = lines[best] + offsets[1 + int(np.median(peaks[peaks < peaks[0] + span]))]
    return np.arange(inside.shape[1]) <= fold[:, None]
