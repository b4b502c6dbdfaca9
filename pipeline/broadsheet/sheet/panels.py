"""Panels of light type on a dark ground, which are to be read as print and not as pictures."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, opened, quantile, shrunk, square

_TRIED = 6  # of the largest dark patches
_LEAST_CELLS = 90
_SIZES = (1, 1.8, 3.2, 6)  # of a panel's type, as a multiple of the page's
_GROUND = 0.55  # the least share of a panel that is its one dark tone
_TYPE = (0.03, 0.45)  # and the share that is light


@dataclass(frozen=True, eq=False)
class Panel:
    outline: np.ndarray  # (n, 2), convex
    table: np.ndarray  # from each grey value to that of dark print on the page's paper

    def reverse(self, grey: np.ndarray, scale: float) -> None:
        """In place, on a copy of the scan that is `scale` times as large as the one it was found in."""
        ring = np.rint((self.outline + 0.5) * scale - 0.5).astype(np.int32)
        inside = cv2.fillConvexPoly(np.zeros(grey.shape, np.uint8), ring, 1)
        cv2.copyTo(cv2.LUT(grey, self.table), inside, grey)
        cv2.polylines(grey, [ring], True, int(self.table[0]), max(round(5 * scale), 3))  # its blurred edge


def find_panels(
    grey: np.ndarray,
    negative: bool,
    cells: Cells,
    sheet: np.ndarray,
    paper: float,
    contrast: float,
    pitch: float,
    judge: Callable[[np.ndarray, float], np.ndarray],
) -> list[Panel]:
    """`cells` are dark on light already; `grey` is as scanned."""
    dark = sheet & (cells.mean < max(int(paper - 0.7 * contrast), 0))
    dark = opened(cv2.morphologyEx(dark.view(np.uint8), cv2.MORPH_CLOSE, square(3)).view(bool), 2)
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(dark.view(np.uint8), connectivity=4)
    panels = []
    for number in 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA])[:_TRIED]:
        x, y, width, height, area = stats[number].tolist()
        if area < max(_LEAST_CELLS, 0.35 * width * height) or min(width, height) < 4:
            continue
        box = np.s_[y : y + height, x : x + width]
        if not _two_toned(cells.dark[box], cells.light[box], numbers[box] == number, contrast):
            continue
        corner = np.maximum([x - 2, y - 2], 0) * cells.side
        crop = grey[corner[1] : (y + height + 2) * cells.side, corner[0] : (x + width + 2) * cells.side]
        step = max(cells.side // 4, 1)
        crop = np.ascontiguousarray(crop[::step, ::step])
        found = _ground(~crop if negative else crop, paper, contrast)
        if found is None:
            continue
        outline, table = found[0] * step + corner, found[1]
        inside = cv2.fillConvexPoly(np.zeros(dark.shape, np.uint8), outline // cells.side, 1).view(bool)
        lettered = shrunk(inside, 2) & (cv2.blur(cells.contrast, (3, 3)) > 0.4 * contrast)
        places, short = cells.places(lettered, 8), min(cv2.minAreaRect(outline)[1])
        sizes = (size * pitch for size in _SIZES if size * pitch < short)
        if len(places) and any(judge(places, size)[:, pose.NEGATIVE].mean() > 0.6 for size in sizes):
            panels.append(Panel(outline, table))
    return panels


def _two_toned(dark: np.ndarray, light: np.ndarray, patch: np.ndarray, contrast: float) -> bool:
    """A quick test by cells: one ground all over, and something much lighter well inside it."""
    inside = shrunk(np.pad(patch, 1), 1)[1:-1, 1:-1]
    even = quantile(dark[patch], 0.8) - quantile(dark[patch], 0.2) < 0.15 * contrast
    return even and quantile((light - dark)[inside], 0.9) > 0.5 * contrast


def _ground(crop: np.ndarray, paper: float, contrast: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The outline and table of a dark shape that is convex and in two tones, as no photograph is."""
    solid = opened(crop < paper - 0.6 * contrast, 2)
    contours, _ = cv2.findContours(solid.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return None
    contour = max(contours, key=cv2.contourArea)
    hull = cv2.convexHull(contour).reshape(-1, 2)
    if cv2.contourArea(contour) <= 0.88 * cv2.contourArea(hull):
        return None
    values = crop[cv2.fillConvexPoly(np.zeros_like(crop), hull, 1).view(bool)]
    ground, light = quantile(values, 0.35), quantile(values, 0.99)
    span = light - ground
    plain, lit = (
        (np.abs(values - np.float32(ground)) < 0.13 * span).mean(),
        (values > ground + span / 2).mean(),
    )
    if span < 0.4 * contrast or plain < _GROUND or not _TYPE[0] < lit < _TYPE[1]:
        return None
    darkness = np.clip((np.arange(256) - ground) / span, 0, 1)
    return hull, np.rint(paper - darkness * (paper - ground)).astype(np.uint8)
