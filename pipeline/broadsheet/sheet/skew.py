"""How a page's lines and columns lean."""

import cv2
import numpy as np

from broadsheet.process.compiled import kernel
from broadsheet.sheet import pose
from broadsheet.sheet.placement import by_centres
from broadsheet.sheet.turn import Turn

MAX_DEGREES = 15
SLIGHT_DEGREES = 3  # less is left to the methods, which bear it or take it out at their own size
_MAX_LEAN = 10  # degrees that `find_lean` tries
_STRIP = 8  # pixels
_STRIPS_TOGETHER = 20  # about a column: lines of different columns need not be level
_LINE_WAVES = np.arange(2, 8)  # how many lines a patch may show
_SHEAR_DEGREES = 0.8  # how far columns may lean beyond what the lines say


def find_lean(grey: np.ndarray) -> tuple[float, float]:
    """The slope dy/dx of the lines of type and dx/dy of the columns. A plain rotation gives s and -s."""
    height, width = grey.shape
    inner = grey[
        height // 16 : height - height // 16, width // 16 : width - width // 16
    ]  # no scanner borders
    if min(inner.shape) < 16 * _STRIP:
        return 0.0, 0.0
    rises = np.diff(_strips(inner), axis=1)
    coarse = _sharpest(rises, np.arange(-_MAX_LEAN, _MAX_LEAN + 0.1, 1.0), _STRIPS_TOGETHER)
    if coarse is None:
        return 0.0, 0.0
    lines = _sharpest(rises, coarse + np.arange(-1, 1.1, 0.5), _STRIPS_TOGETHER, 0) or coarse
    # Gutters and rules run the length of the page, so they give the columns' lean far more exactly.
    busy = cv2.threshold(cv2.absdiff(inner[1:], inner[:-1]), 24, 0, cv2.THRESH_TRUNC)[1]
    bands = _bands(busy)
    angles = -lines + np.arange(-_SHEAR_DEGREES, _SHEAR_DEGREES + 0.01, 0.08)
    columns = _sharpest(bands[:, 4:] - bands[:, :-4], angles, len(bands))
    return float(np.tan(np.radians(lines))), float(np.tan(np.radians(-lines if columns is None else columns)))


def find_skew(grey: np.ndarray, turn: Turn) -> float:
    """By how many degrees clockwise the lines lean after the turn, or 0 if by less than `SLIGHT_DEGREES`."""
    patches = turn.patches(grey, turn.places[:20], 1.3 * turn.pitch)
    rough = _rough_degrees(np.rot90(patches, turn.vertical, axes=(1, 2)))
    if abs(rough) < 0.7 * SLIGHT_DEGREES:
        return 0.0
    step = max(int(turn.pitch // pose.PITCH), 1)
    small = cv2.resize(grey, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    small = np.ascontiguousarray(np.rot90(small, turn.turns + turn.vertical))
    rises = np.diff(_strips(small), axis=1) if min(small.shape) >= 16 * _STRIP else None
    angles = np.arange(-MAX_DEGREES - 2, MAX_DEGREES + 2.1, 0.5)
    degrees = None if rises is None else _sharpest(rises, angles, _STRIPS_TOGETHER)
    agreed = degrees is not None and abs(degrees - rough) < max(0.5 * abs(degrees), 3)
    return degrees if degrees and agreed and abs(degrees) >= SLIGHT_DEGREES else 0.0


def straighten(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The page with level lines and upright columns, and the 2×3 map from its (x, y) back to `grey`'s."""
    height, width = grey.shape
    lines, columns = find_lean(grey)
    if max(abs(lines) * width, abs(columns) * height) < 2:  # not worth the blur
        return grey, np.eye(2, 3)
    back = np.array([[1, columns], [lines, 1]]) / np.hypot(1, lines)
    corners = np.linalg.solve(back, [[0, width, 0, width], [0, 0, height, height]])
    size = np.ceil(np.ptp(corners, axis=1)).astype(int)
    mapping = np.column_stack([back, back @ corners.min(axis=1)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(
        grey, by_centres(mapping), size, flags=flags, borderMode=cv2.BORDER_REPLICATE
    ), mapping


def _rough_degrees(patches: np.ndarray) -> float:
    """From how far the lines drop between neighbouring strips. It spares most pages the true measurement."""
    strips = np.einsum("nysx->nys", pose.standardized(patches).reshape(len(patches), pose.PATCH, -1, _STRIP))
    waves = np.fft.rfft(strips * np.hanning(pose.PATCH)[:, None], axis=1)[:, _LINE_WAVES]
    shared = (waves[..., :-1] * waves[..., 1:].conj()).sum(axis=(0, 2))
    drops = np.angle(shared) * pose.PATCH / (2 * np.pi * _LINE_WAVES)
    return float(np.degrees(np.arctan(np.average(drops, weights=np.abs(shared) ** 2 + 1e-9) / _STRIP)))


def _strips(image: np.ndarray) -> np.ndarray:
    """The profile down each vertical strip, a strip to a row."""
    count = image.shape[1] // _STRIP
    means = cv2.resize(image[:, : count * _STRIP], (count, len(image)), interpolation=cv2.INTER_AREA)
    return cv2.transpose(means).astype(np.float32)


def _bands(image: np.ndarray) -> np.ndarray:
    """The profile along each horizontal band, a band to a row."""
    count = len(image) // _STRIP
    sums = image[: count * _STRIP].reshape(count, _STRIP, -1).sum(axis=1, dtype=np.uint16)
    return np.rint(sums * np.float32(1 / _STRIP))


def _sharpest(
    profiles: np.ndarray, angles: np.ndarray, together: int, least_gain: float = 1.25
) -> float | None:
    """The angle at which neighbouring profiles add up most sharply, or None if none stands out."""
    profiles = cv2.GaussianBlur(profiles, (5, 1), 0.8)  # or whole-pixel shifts would favour 0
    shifts = np.outer(np.tan(np.radians(angles)) * _STRIP, np.arange(together) - together / 2)
    total = np.zeros(profiles.shape[1], np.float32)
    energies = np.array([_energy(profiles, offsets, total) for offsets in np.rint(shifts).astype(np.int64)])
    best = int(energies.argmax())
    if best in (0, len(angles) - 1) or energies[best] <= least_gain * energies.min():
        return None
    left, top, right = energies[best - 1 : best + 2]
    return float(angles[best] + 0.5 * (left - right) / (left - 2 * top + right) * (angles[1] - angles[0]))


@kernel
def _energy(profiles: np.ndarray, offsets: np.ndarray, total: np.ndarray) -> float:
    """Of the sums of each `len(offsets)` neighbouring profiles, each moved by its offset."""
    energy = 0.0
    for strip in range(len(profiles)):
        place = strip % len(offsets)
        offset = offsets[place]
        source, target = profiles[strip, offset * (offset > 0) :], total[-offset * (offset < 0) :]
        for y in range(len(total) - abs(offset)):
            target[y] += source[y]
        if place == len(offsets) - 1 or strip == len(profiles) - 1:
            for y in range(len(total)):
                energy += total[y] * total[y]
                total[y] = 0
    return energy
