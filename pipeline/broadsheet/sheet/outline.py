"""Where the sheet lies. Only what is known to be something else is taken off, from the edges inward."""

from collections.abc import Callable
from functools import lru_cache

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, grown, opened, quantile, shrunk

Judge = Callable[[np.ndarray], np.ndarray]  # from (x, y) places to the chances of the patches there

_FLAT = 22  # the contrast of a cell of plain bed, with its noise, is below this
_GRAINY = 50  # and that of coarse paper below this
_DARK_BED = 0.6  # of the paper's tone
_RIM = 4  # cells along an edge, which show what the bed is like
_EVEN = 13  # grey values: cloth varies less than this from place to place
_SOLID = 0.96  # a lone sheet fills so much of its hull
_LAYERS = 2  # a black border, say, and cloth inside it


def find_sheet(cells: Cells, printed: np.ndarray, judge: Judge, sideways: bool) -> np.ndarray:
    """True for the cells of the sheet, a convex patch. `printed` are places known to be on it."""
    sheet = np.ones(cells.light.shape, bool)
    for _ in range(_LAYERS):
        bed = _bed(cells, sheet, printed, judge)
        if not (bed & sheet).any():
            break
        pieces = _pieces(cells, opened(sheet & ~bed, 5), judge, sideways)
        inner = _hull(pieces)
        if np.count_nonzero(pieces) < _SOLID * np.count_nonzero(inner):  # something may lie close beside it
            pieces = _pieces(cells, opened(pieces & ~_channels(cells, bed), 5), judge, sideways)
            inner = _hull(pieces)
        if cells.at(inner, printed).mean() < 0.5 or _squareness(inner) < 0.85:
            break
        if np.count_nonzero(inner) > 0.87 * np.count_nonzero(sheet):
            return inner
        sheet = _straight_sided(inner, pieces & grown(bed, 1))
    return sheet


def outline_of(sheet: np.ndarray) -> np.ndarray:
    """(n, 2) corners of a convex patch of cells, in cells."""
    contours, _ = cv2.findContours(sheet.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    corners = np.vstack(contours).reshape(-1, 1, 2) + np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.int32)
    return cv2.approxPolyDP(cv2.convexHull(corners.reshape(-1, 2)), 1, True).reshape(-1, 2)


def _bed(cells: Cells, sheet: np.ndarray, printed: np.ndarray, judge: Judge) -> np.ndarray:
    paper, flat = quantile(cells.at(cells.level, printed), 0.5), cells.contrast <= _FLAT
    dim = cells.level < round(_DARK_BED * paper)
    bed = dim & flat
    if bed.any():  # print in shadow has dark paper around it too
        bed &= ~grown(opened(dim & ~flat & (cells.contrast > cells.light // 4 + 3), 3), 3)
    for rim in _scan_rims(sheet.shape) if sheet.all() else _rims(sheet):
        if bed.take(rim).mean() > 0.3:
            continue
        if flat.take(rim).mean() > 0.5:
            bed |= _plain_bed(cells, rim, paper, sheet)
        else:
            bed |= _cloth(cells, rim, printed, judge)
    return _from_outside(bed, sheet) if bed.any() else bed


def _channels(cells: Cells, bed: np.ndarray) -> np.ndarray:
    """The bed where it shows through gaps that are too narrow to lower the cells' level."""
    like = np.abs(cells.mean - np.median(cells.mean[bed])) < _EVEN
    return _from_outside(like & (cells.contrast <= _FLAT) & (cells.light < _DARK_BED * cells.level), ~bed)


def _rims(sheet: np.ndarray) -> list[np.ndarray]:
    """The flat indices of the cells just inside each of the four sides."""
    padded = np.pad(sheet, 1)
    rim = np.flatnonzero((padded & ~shrunk(padded, _RIM))[1:-1, 1:-1])
    y, x = ((values - values.mean()) / (np.ptp(values) + 1) for values in np.divmod(rim, sheet.shape[1]))
    sides = 2 * (x > y) + (x > -y)
    return [rim[sides == side] for side in np.unique(sides)]


@lru_cache(maxsize=64)
def _scan_rims(shape: tuple[int, ...]) -> list[np.ndarray]:
    return _rims(np.ones(shape, bool))


def _plain_bed(cells: Cells, rim: np.ndarray, paper: int, sheet: np.ndarray) -> np.ndarray:
    """A bed that is lighter than the paper or a little darker. Margins can be so too, but show no step."""
    tone = quantile(cells.level.take(rim), 0.5)
    nothing, apart = np.zeros_like(sheet), abs(tone - paper)
    if apart < 8:
        return nothing
    flat = cells.contrast <= _FLAT
    like = flat & (cv2.absdiff(cells.level, np.full_like(cells.level, tone)) < min(apart / 2, 20))
    bed = _from_outside(opened(like, 3), sheet)
    if np.count_nonzero(bed & sheet) < 0.02 * bed.size:
        return nothing
    # Around a chart or a ruler there is no margin, so only the largest thing on the bed is asked for one.
    count, numbers, stats, _ = cv2.connectedComponentsWithStats((sheet & ~bed).view(np.uint8), connectivity=4)
    if count < 2:
        return nothing
    largest = numbers == 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
    margin = largest & grown(bed, 2) & ~grown(bed, 1)
    if not margin.any():
        return nothing
    stepped = np.abs(cells.light[margin] - np.float32(tone)) > 0.7 * min(apart, 40)
    bare = flat[margin] & (np.abs(cells.mean[margin] - np.float32(paper)) < max(apart, 25))
    return bed if stepped.mean() > 0.7 and (bare.mean() > 0.5 or apart > 50) else nothing


def _cloth(cells: Cells, rim: np.ndarray, printed: np.ndarray, judge: Judge) -> np.ndarray:
    """Whatever has the texture of the rim, if that is even and is not print."""
    like, marked = np.ones(cells.light.shape, bool), np.zeros(cells.light.shape, bool)
    paper, tone = quantile(cells.at(cells.level, printed), 0.5), quantile(cells.light.take(rim), 0.5)
    if quantile(cells.contrast.take(rim), 0.5) < _GRAINY and abs(tone - paper) < 0.2 * paper:
        return marked
    for values in (cells.light, cells.dark, cells.contrast):
        smooth = cv2.blur(values, (3, 3))
        low, usual, high = (quantile(smooth.take(rim), share) for share in (0.16, 0.5, 0.84))
        if high - low > 2 * _EVEN:
            return marked
        reach = max(2.2 * (high - low), 8)
        like &= (smooth > usual - reach) & (smooth < usual + reach)
    like = opened(like & (cells.contrast > _FLAT / 2), 3)
    marked.flat[rim] = True
    if cells.at(like, printed).mean() > 0.3 or judge(cells.places(marked, 6))[:, pose.NO_PRINT].mean() < 0.6:
        return np.zeros_like(like)
    return grown(like, 1)


def _from_outside(bed: np.ndarray, sheet: np.ndarray) -> np.ndarray:
    """The part of `bed` that can be reached from off the sheet, over gaps of a cell or two."""
    reach = np.pad(grown(bed | ~sheet, 1), 1, constant_values=True).view(np.uint8)
    cv2.floodFill(reach, None, (0, 0), 2)
    return bed & (reach[1:-1, 1:-1] == 2)


def _pieces(cells: Cells, rest: np.ndarray, judge: Judge, sideways: bool) -> np.ndarray:
    """Of the things on the bed: the largest, and any other that is a page or a cutting in its own right."""
    count, numbers, stats, _ = cv2.connectedComponentsWithStats(rest.view(np.uint8), connectivity=4)
    areas, kept = stats[:, cv2.CC_STAT_AREA] * (np.arange(count) > 0), np.zeros(count, bool)
    for number in np.flatnonzero(areas > 0.01 * areas.max()):
        x, y, width, height, area = stats[number]
        if (share := area / areas.max()) > 0.6:
            kept[number] = True
            continue
        piece = numbers == number
        cut = [x == 0 or x + width == rest.shape[1], y == 0 or y + height == rest.shape[0]]
        beside, above = cut[::-1] if sideways else cut
        upright = (width > height) == sideways
        neighbour = (share < 0.45 and beside and upright) or (share < 0.2 and above and not upright)
        short, long = sorted(cv2.minAreaRect(outline_of(piece))[1])
        if not neighbour and long < 8 * short:  # no ruler, for all its figures
            places = cells.places(shrunk(piece, 2) & (cells.contrast > cells.grain), 12)
            kept[number] = share > 0.3 or (1 - judge(places)[:, pose.NO_PRINT]).sum() > 7
    return kept.take(numbers)


def _straight_sided(sheet: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """A hull bulges over every scrap that touches it. Where the `edge` cells run straight, it is cut back."""
    corners = cv2.boxPoints(cv2.minAreaRect(outline_of(sheet)))
    points, sheet = np.argwhere(edge)[:, ::-1].astype(np.float32), sheet.copy()
    y, x = np.indices(sheet.shape, np.float32)
    for start, end in zip(corners, np.roll(corners, 1, axis=0)):
        outward = (start + end) / 2 - corners.mean(axis=0)
        outward /= np.hypot(*outward)
        near = points[(points - start) @ outward > -2 * _RIM]
        if len(near) < 0.4 * np.hypot(*(end - start)):
            continue
        dx, dy, x0, y0 = cv2.fitLine(near, cv2.DIST_L1, 0, 0.01, 0.01).ravel()
        normal = np.array([dy, -dx]) * np.sign(outward @ (dy, -dx))
        beyond = sheet & ((x - x0) * normal[0] + (y - y0) * normal[1] > 0.6)
        if np.quantile(np.abs((near - (x0, y0)) @ normal), 0.7) < 1 and beyond.sum() < 0.02 * sheet.sum():
            sheet &= ~beyond
    return sheet


def _squareness(marked: np.ndarray) -> float:
    """The share that a convex patch fills of the smallest rectangle around it."""
    corners = outline_of(marked)
    return cv2.contourArea(corners) / max(float(np.prod(cv2.minAreaRect(corners)[1])), 1)


def _hull(marked: np.ndarray) -> np.ndarray:
    hull = np.zeros(marked.shape, np.uint8)
    contours, _ = cv2.findContours(marked.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if contours:
        cv2.fillConvexPoly(hull, cv2.convexHull(np.vstack(contours)), 1)
    return hull.view(bool)
