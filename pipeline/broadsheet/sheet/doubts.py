"""Warnings, each as "cause: details". docs/scans.md says what to do about each."""

import cv2
import numpy as np

from broadsheet.sheet.cells import Cells, square
from broadsheet.sheet.survey import Survey

_SMALLEST_PITCH = 6.5  # source pixels from line to line
_RUN, _EVEN = 16, 2.2  # cells that are averaged, and a ratio of variances
_FLAT = 0.15  # of the cells' deviation, what is left in a square of so many. A dense page keeps 0.19
_SMALL_SCAN = 1000  # pixels along the sheet: on less, lines may be too close to count


def doubts_about(found: Survey, long_side: float, lines: float | None) -> tuple[str, ...]:
    """`long_side` is the upright sheet's, in source pixels, and `lines` of body type fit in it."""
    turn, doubts = found.turn, []
    if _is_noise(found.cells):
        doubts.append("noise: marks cover the scan evenly, in no lines")
    elif lines and long_side / lines < _SMALLEST_PITCH:
        doubts.append(f"type too small: lines are about {long_side / lines:.1f} pixels apart")
    elif long_side < _SMALL_SCAN and not turn.legible and (found.cells.contrast > 40).mean() > 0.3:
        doubts.append(f"type too small: no letters can be made out on a sheet of {long_side:.0f} pixels")
    elif turn.mirrored:
        doubts.append("unsure turn: the print looks mirrored")
    elif turn.rival is not None:
        doubts.append(
            f"unsure turn: taken as {_way(turn.negative, turn.turns)} but may be {_way(*turn.rival)}"
        )
    if turn.vertical:
        doubts.append("vertical writing: lines and reading order assume horizontal writing")
    return tuple(doubts)


def _is_noise(cells: Cells) -> bool:
    """Print leaves some paper bare, or lies unevenly, or has a grain: its rows and columns differ."""
    marked = cv2.dilate(cells.light, square(11)) - cv2.erode(cells.dark, square(11)) > 40
    if min(marked.shape) < 2 * _RUN or marked.mean() < 0.99:
        return False
    tones = cells.mean.astype(np.float32)
    if cv2.blur(tones, (_RUN, _RUN)).std() > _FLAT * tones.std():
        return False
    rows, columns = (np.diff(cv2.blur(way, (_RUN, 1)), axis=0).var() for way in (tones, tones.T.copy()))
    return bool(max(rows, columns) < _EVEN * min(rows, columns))


def _way(negative: bool, turns: int) -> str:
    lie = ("upright", "on its left side", "upside-down", "on its right side")[turns]
    return f"a negative {lie}" if negative else lie
