"""What age, microfilm and scanners do to a page."""

from functools import cache

import cv2
import numpy as np


def damaged(rng: np.random.Generator, grey: np.ndarray, severity: float) -> np.ndarray:
    """`severity` scales the chance of each fault: drawn pages need more of them than scanned ones."""
    ink = 1 - grey.astype(np.float32) / 255
    for chance, fault in _FAULTS:
        if rng.random() < chance * severity:
            ink = fault(rng, ink)
    grey = cv2.convertScaleAbs(1 - ink.clip(0, 1), alpha=255)
    if rng.random() < 0.25 * severity:
        saved = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(25, 80))])[1]
        grey = cv2.imdecode(saved, cv2.IMREAD_GRAYSCALE)
    return grey


def scanner_border(rng: np.random.Generator, grey: np.ndarray, depths: np.ndarray) -> None:
    """Fill the margins, of these depths (top, bottom, left, right), with film edge, book edge or shadow."""
    dark = rng.uniform(0, 90)
    for side, depth in zip((grey, grey[::-1], grey.T, grey.T[::-1]), depths.tolist()):
        if depth < 4:
            continue
        length, style = side.shape[1], rng.random()
        start, end = rng.uniform(0.3, 0.9, 2)
        edge = np.linspace(start, end, length) + rng.uniform(0, 0.1) * _field(rng, (1, length), 60)[0]
        outside = np.clip((edge * depth - np.arange(depth)[:, None]) / rng.uniform(1, 4), 0, 1)
        tone = np.full((depth, 1), dark)
        if style < 0.3:  # the leaves below, or the film's own stripes
            tone = dark + (255 - dark) * _field(rng, (depth, 1), int(rng.integers(2, 12)))
        elif style < 0.45:  # only the sheet's shadow
            outside = 4 * outside * (1 - outside)
        elif style < 0.6:  # the fold
            outside = np.linspace(1, 0, depth)[:, None] ** rng.uniform(1, 3)
        side[:depth] = side[:depth] * (1 - outside) + tone * outside


def _field(rng: np.random.Generator, shape: tuple[int, ...], grain: int) -> np.ndarray:
    """Smooth noise from 0 to 1."""
    coarse = rng.random((shape[0] // grain + 2, shape[1] // grain + 2), np.float32)
    return cv2.resize(coarse, shape[::-1])


def _noise(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    tile = np.roll(_noise_tile(), rng.integers(512, size=2), (0, 1))
    return np.tile(tile, (shape[0] // 512 + 1, shape[1] // 512 + 1))[: shape[0], : shape[1]]


@cache
def _noise_tile() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((512, 512), np.float32)


def _uneven_inking(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    return np.minimum(
        ink * (rng.uniform(0.6, 1.3) + 0.7 * _field(rng, ink.shape, int(rng.integers(2, 30)))), 1
    )


def _ink_spread(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    return np.minimum(cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.4, 0.8)) * rng.uniform(1.2, 2), 1)


def _bleed_through(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    behind = np.roll(
        cv2.GaussianBlur(cv2.flip(ink, 1), (0, 0), rng.uniform(0.8, 2)), rng.integers(-200, 200), 0
    )
    return ink + (1 - ink) * behind * rng.uniform(0.05, 0.28)


def _fading(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    least = rng.uniform(0.2, 0.7)
    return ink * np.minimum(least + 1.2 * (1 - least) * _field(rng, ink.shape, int(rng.integers(80, 600))), 1)


def _blur(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.4, 1.1))


def _thresholding(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    level = rng.uniform(0.3, 0.5) * float(np.quantile(ink[::8, ::8], 0.99)) + 0.03
    return np.clip(0.5 + (ink + 0.04 * _noise(rng, ink.shape) - level) * rng.uniform(3, 10), 0, 1)


def _stains(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    blots = _field(rng, ink.shape, int(rng.integers(60, 300))) + 0.15 * _field(rng, ink.shape, 14)
    return ink + (1 - ink) * np.clip(
        (blots - rng.uniform(0.8, 1)) * rng.uniform(2, 20), 0, rng.uniform(0.15, 0.55)
    )


def _dirt(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    marks, size = np.zeros_like(ink), ink.shape[::-1]
    for x, y in rng.integers(size, size=(rng.integers(20, 600), 2)).tolist():
        cv2.circle(marks, (x, y), int(rng.exponential(0.9)), rng.uniform(0.3, 1), -1)
    for _ in range(rng.integers(3)):  # scratches and tears
        path = rng.integers(size) + np.cumsum(rng.normal(rng.normal(0, 12, 2), 5, (25, 2)), axis=0)
        cv2.polylines(marks, [path.astype(np.int32)], False, rng.uniform(0.2, 0.8))
    return np.maximum(ink, marks)


def _uneven_light(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    return (
        ink + (1 - ink) * rng.uniform(0.05, 0.45) * _field(rng, ink.shape, int(rng.integers(300, 1200))) ** 2
    )


def _grain(rng: np.random.Generator, ink: np.ndarray) -> np.ndarray:
    return 0.9 * ink + 0.08 + rng.uniform(0.004, 0.05) * _noise(rng, ink.shape)


_FAULTS = (
    (0.4, _uneven_inking),
    (0.3, _ink_spread),
    (0.3, _bleed_through),
    (0.4, _fading),
    (0.15, _thresholding),
    (0.25, _stains),
    (0.35, _dirt),
    (0.35, _blur),
    (0.5, _uneven_light),
    (0.6, _grain),
)
