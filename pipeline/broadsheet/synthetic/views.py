"""Views of an imaginary port, so that the demo's pictures suit its news. Tones run from 0 (black) to 255."""

import cv2
import numpy as np

from broadsheet.synthetic.pictures import halftone


def draw_view(rng: np.random.Generator, width: int, height: int) -> np.ndarray:
    """A town under hills, seen across the water, with a steamer and a crowd on the quay."""
    unit, shore = min(height, 0.8 * width), round(height * rng.uniform(0.52, 0.62))
    sky = np.linspace(135, 215, shore)[:, None] + 26 * _clouds(rng, width, shore, 3, 5)
    view = np.vstack([sky, np.zeros((height - shore, width))]).astype(np.float32)
    for rise, tone in ((0.27, 140), (0.17, 105)):
        ridge = shore - unit * rise * (1 + 0.25 * _clouds(rng, width, 1, 3, 1)[0])
        hill = np.arange(shore)[:, None] > ridge
        view[:shore][hill] = (tone + 12 * _clouds(rng, width, shore, 14, 14))[hill]
    for row in (0.07, 0.035, 0):
        _town(rng, view[:shore], shore - row * unit, unit)
    rows, columns = np.mgrid[: height - shore, :width].astype(np.float32)
    ripples = _clouds(rng, width, height - shore, 14, 50).astype(np.float32)
    mirrored = cv2.remap(
        view[:shore], columns + 0.012 * unit * ripples, shore - 1 - 1.3 * rows, 1, None, cv2.BORDER_REFLECT
    )
    view[shore:] = 0.55 * mirrored + 40 + 13 * ripples
    if rng.random() < 0.75:
        _steamer(rng, view, width * rng.uniform(0.35, 0.65), shore + 0.17 * unit, unit * rng.uniform(0.7, 1))
    _quay(rng, view, unit)
    view = cv2.GaussianBlur(view, (0, 0), 0.8) + 5 * _clouds(rng, width, height, 60, 60)
    return halftone(rng, (1.25 * view - 5).clip(0, 255).astype(np.uint8))


def _clouds(rng: np.random.Generator, width: int, height: int, across: int, down: int) -> np.ndarray:
    """Noise at several scales, of which the coarsest has so many lumps across and down."""
    layers = (rng.normal(0, 0.7 / n, (down * n, across * n)) for n in (1, 2, 4, 8))
    return np.sum([cv2.resize(layer, (width, height), interpolation=cv2.INTER_CUBIC) for layer in layers], 0)


def _shape(view: np.ndarray, x: float, y: float, size: float, tone: float, *corners: float) -> None:
    """A polygon, from pairs of distances to the right of (x, y) and above it, in units of `size`."""
    points = np.reshape(corners, (-1, 2)) * (size, -size) + (x, y)
    cv2.fillPoly(view, [np.rint(points).astype(np.int32)], float(tone))


def _block(view: np.ndarray, x: float, y: float, width: float, height: float, tone: float) -> None:
    _shape(view, x, y, 1, tone, 0, 0, width, 0, width, height, 0, height)


def _town(rng: np.random.Generator, view: np.ndarray, ground: float, unit: float) -> None:
    x = -0.03 * unit
    while x < view.shape[1]:
        tower = rng.random() < 0.05
        wide, high = unit * (np.array([0.035, 0.17]) if tower else rng.uniform((0.05, 0.04), (0.13, 0.09)))
        wall, peak = rng.uniform(85, 225), unit * (0.1 if tower else 0.028)
        _block(view, x, ground, wide, high, wall)
        _block(view, x + 0.8 * wide, ground, 0.2 * wide, high, 0.65 * wall)
        eave = wide * rng.choice([0.5] if tower else [0.15, 0.5])
        _shape(view, x, ground - high, 1, rng.uniform(35, 95), 0, 0, wide, 0, wide - eave, peak, eave, peak)
        for left in np.arange(0.008 * unit, 0.72 * wide, 0.02 * unit):
            for up in np.arange(0.012 * unit, high - 0.014 * unit, 0.026 * unit):
                _block(view, x + left, ground - up, 0.006 * unit, 0.011 * unit, 0.3 * wall)
        x += wide * rng.uniform(0.9, 1.5)


def _steamer(rng: np.random.Generator, view: np.ndarray, x: float, y: float, size: float) -> None:
    smoke = np.zeros_like(view)
    for puff in np.linspace(0, 1, 30):
        centre = (round(x + size * (0.02 + 0.5 * puff**1.5)), round(y - size * (0.33 + 0.25 * puff**0.7)))
        cv2.circle(smoke, centre, round(size * (0.02 + 0.06 * puff * rng.random())), 0.75 - 0.5 * puff, -1)
    view *= 1 - cv2.GaussianBlur(smoke, (0, 0), size / 60 + 0.5)
    _shape(view, x, y, size, 62, -0.42, 0, 0.42, 0, 0.38, -0.04, -0.39, -0.05)
    for mast in (-0.3, 0.3):
        top = (round(x + mast * size), round(y - 0.45 * size))
        for stay in (-0.14, 0, 0.14):
            foot = (round(x + (mast + stay) * size), round(y - 0.08 * size))
            cv2.line(view, top, foot, 35.0, 1 + 2 * (not stay))
    _shape(view, x, y, size, 55, -0.04, 0.1, 0.02, 0.1, 0.035, 0.32, -0.025, 0.32)
    _shape(view, x, y, size, 200, -0.029, 0.26, 0.031, 0.26, 0.033, 0.285, -0.027, 0.285)
    for half, deck, tone in ((0.2, 0.08, 205), (0.13, 0.13, 232)):
        _block(view, x - half * size, y - deck * size, 2 * half * size, 0.05 * size, tone)
        for port in np.arange(0.015 - half, half - 0.015, 0.03):
            _block(view, x + port * size, y - (deck + 0.02) * size, 0.012 * size, 0.015 * size, 50)
    _shape(view, x, y, size, 28, -0.42, 0, 0.41, 0, 0.46, 0.1, 0.2, 0.085, -0.2, 0.085, -0.46, 0.125)


def _quay(rng: np.random.Generator, view: np.ndarray, unit: float) -> None:
    height, width = view.shape
    _shape(view, 0, height, 1, 150, 0, 0, width, 0, width, 0.05 * unit, 0, 0.12 * unit)
    for up in np.sort(rng.uniform(-0.03, 0.06, round(rng.uniform(4, 26) * width / unit)))[::-1]:
        x, y, size = width * rng.beta(1.2, 2), height - up * unit, unit * (0.17 - 0.6 * up)
        coat = (
            -0.11,
            0,
            -0.02,
            0,
            0,
            0.3,
            0.03,
            0,
            0.11,
            0,
            0.17,
            0.72,
            0.06,
            0.82,
            -0.06,
            0.82,
            -0.17,
            0.72,
        )
        _shape(view, x, y, size, rng.uniform(15, 85), *coat)
        cv2.circle(view, (round(x), round(y - 0.88 * size)), round(0.07 * size), rng.uniform(110, 190), -1)
        _shape(view, x, y, size, 25, -0.12, 0.91, 0.12, 0.91, 0.05, 1, -0.05, 1)
