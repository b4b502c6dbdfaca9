"""Rules from their probability, on a straightened page: thin, whole, and either across or down."""

import cv2
import numpy as np

from broadsheet.regions.morphology import closed, opened
from broadsheet.regions.runs import chains

_LIKELY, _FAINT = 0.5, 0.12
_SHORTEST = 9  # cells
_GAP, _FAINT_GAP = 13, 61  # cells of wear that do not end a rule: with no trace of it, and with one
_THICKEST = 14  # cells
_LEAST_ASPECT = 3
_RIM, _BEYOND_PRINT = 0.035, 2  # a share of the scan, and lines
_KNOT = 40  # cells between the points where a rule may bend, as it does near a fold


def find_rules(chance: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The outlines of the horizontal rules and of the vertical ones."""
    likely, faint = chance > _LIKELY, chance > _FAINT
    across = _vertical(*(cv2.transpose(mask.view(np.uint8)).view(bool) for mask in (likely, faint)))
    return [outline[::-1, ::-1] for outline in across], _vertical(likely, faint)


def without_sheet_edges(
    rules: list[np.ndarray], printed: list[np.ndarray], shape: tuple[int, ...], line: float
) -> list[np.ndarray]:
    """A line at the scan's very edge, or well outside all print, is the edge of the sheet or film."""
    size = np.array(shape[::-1])
    low, high = _RIM * size, (1 - _RIM) * size
    rules = [rule for rule in rules if (low < rule.mean(axis=0)).all() and (rule.mean(axis=0) < high).all()]
    if not printed:
        return rules
    corners = np.concatenate(printed)
    low, high = corners.min(axis=0), corners.max(axis=0)
    centre, reach = (low + high) / 2, (high - low) / 2 + _BEYOND_PRINT * line

    def closes_text(rule: np.ndarray) -> bool:
        width, height = np.ptp(rule, axis=0)
        return height < width < reach[0] and abs(rule[:, 0].mean() - centre[0]) < 0.15 * reach[0]

    return [rule for rule in rules if (abs(rule.mean(axis=0) - centre) < reach).all() or closes_text(rule)]


def _vertical(likely: np.ndarray, faint: np.ndarray) -> list[np.ndarray]:
    seen = opened(likely, _SHORTEST, 1)
    whole = closed(seen | (closed(seen, _FAINT_GAP, 1) & faint), _GAP, 1)
    outlines = []
    for top, lefts, rights in chains(whole, _SHORTEST, through_forks=True):
        thickness = np.sort(rights - lefts)[len(lefts) // 2]
        if thickness <= min(_THICKEST, len(lefts) / _LEAST_ASPECT):
            outlines.append(_band(top, lefts, rights, thickness))
    return outlines


def _band(top: int, lefts: np.ndarray, rights: np.ndarray, thickness: float) -> np.ndarray:
    """An even band along the measured edges, with as few corners as will follow them."""
    pieces = max(round(len(lefts) / _KNOT), 1)
    each = len(lefts) // pieces
    xs = ((lefts + rights)[: pieces * each] / 2).reshape(pieces, each).mean(axis=1).tolist()
    ys = [top, *(top + (piece + 0.5) * each for piece in range(pieces)), top + len(lefts)]
    path = cv2.approxPolyDP(np.array(list(zip([xs[0], *xs, xs[-1]], ys)), np.float32), 0.6, False)[:, 0]
    half = np.array([max(np.minimum(rights - lefts, thickness + 1).mean() / 2, 0.75), 0])
    return np.concatenate([path - half, path[::-1] + half])
