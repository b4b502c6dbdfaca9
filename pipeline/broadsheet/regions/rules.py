"""Rules from their probability, on a straightened page: thin, whole, and either across or down."""

import cv2
import numpy as np

from broadsheet.regions.morphology import closed, components, opened

_LIKELY, _FAINT = 0.45, 0.15  # a rule must be likely somewhere, and goes on wherever it is faintly seen
_SHORTEST = 9  # cells
_GAP = 13  # cells of wear that do not end a rule
_KNOT = 40  # cells between the points where a rule may bend, as it does near a fold


def find_rules(chance: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The outlines of the horizontal rules and of the vertical ones."""
    return _horizontal(chance), [outline[::-1, ::-1] for outline in _horizontal(cv2.transpose(chance))]


def _horizontal(chance: np.ndarray) -> list[np.ndarray]:
    outlines = []
    for box, cells in components(closed(opened(chance > _FAINT, 1, _SHORTEST), 1, _GAP), _SHORTEST):
        inside = chance[box] * cells
        peak = inside.max(axis=0)
        likely = np.flatnonzero(peak > _LIKELY)
        if len(likely) < _SHORTEST:
            continue
        core = inside[:, likely] > _LIKELY
        tops, bottoms = core.argmax(axis=0), len(core) - core[::-1].argmax(axis=0)
        if likely[-1] - likely[0] > 3 * np.median(bottoms - tops):
            outlines.append(_band(likely, tops, bottoms) + np.array([box[1].start, box[0].start]))
    return outlines


def _band(xs: np.ndarray, tops: np.ndarray, bottoms: np.ndarray) -> np.ndarray:
    """An even band along the measured edges, with as few corners as will follow them."""
    pieces = max(round((xs[-1] - xs[0]) / _KNOT), 1)
    starts = np.unique(np.linspace(0, len(xs), pieces, endpoint=False).astype(int))
    counts = np.diff(starts, append=len(xs))
    middles, centres = (
        np.add.reduceat(values, starts) / counts for values in (xs + 0.5, (tops + bottoms) / 2)
    )
    path = np.column_stack([[xs[0], *middles, xs[-1] + 1], [centres[0], *centres, centres[-1]]])
    path = cv2.approxPolyDP(path.astype(np.float32), 0.5, False)[:, 0]
    half = np.array([0, max(np.mean(bottoms - tops) / 2, 0.75)])
    return np.concatenate([path - half, path[::-1] + half])
