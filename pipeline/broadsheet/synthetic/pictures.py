"""Pictures as a newspaper prints them: halftones, engravings and line drawings. 255 is paper."""

from functools import cache

import cv2
import numpy as np
from skimage import data

# Public-domain and CC0 photographs that come inside scikit-image.
_PHOTOGRAPHS = ("camera", "astronaut", "coffee", "chelsea", "rocket", "coins")


def draw_picture(rng: np.random.Generator, width: int, height: int) -> np.ndarray:
    tones = _crop(rng, _photograph(str(rng.choice(_PHOTOGRAPHS))), width, height)
    return (halftone, halftone, engraving, line_drawing)[rng.integers(4)](rng, tones)


def draw_photograph(rng: np.random.Generator, width: int, height: int) -> np.ndarray:
    """As later presses print one: the screen is often too fine for the scan to show."""
    tones = _crop(rng, _photograph(str(rng.choice(_PHOTOGRAPHS))), width, height)[:, :: rng.choice([-1, 1])]
    return halftone(rng, tones) if rng.random() < 0.4 else (0.85 * tones + 10).astype(np.uint8)


def halftone(rng: np.random.Generator, tones: np.ndarray) -> np.ndarray:
    y, x = np.ogrid[: tones.shape[0], : tones.shape[1]]
    step = np.float32(2 * np.pi / rng.uniform(3.2, 6))
    screen = np.sin((x + y).astype(np.float32) * step) * np.sin((x - y).astype(np.float32) * step)
    return np.clip(0.85 * tones + 10 + rng.uniform(0, 60) * screen, 0, 255).astype(np.uint8)


def engraving(rng: np.random.Generator, tones: np.ndarray) -> np.ndarray:
    y, x = np.ogrid[: tones.shape[0], : tones.shape[1]]
    angle, step = rng.uniform(0, np.pi), 2 * np.pi / rng.uniform(2.8, 6)
    phase = (x * np.cos(angle) + y * np.sin(angle)) * step + cv2.blur(tones, (15, 15)) / 16
    hatched = np.clip(128 + 3 * (tones - 110.0 + 90 * np.sin(phase.astype(np.float32))), 0, 255)
    return np.minimum(hatched.astype(np.uint8), line_drawing(rng, tones))


def line_drawing(rng: np.random.Generator, tones: np.ndarray) -> np.ndarray:
    sigma = rng.uniform(0.8, 1.6)
    near, far = (cv2.GaussianBlur(tones.astype(np.float32), (0, 0), s) for s in (sigma, 2 * sigma))
    strokes = np.clip(255 + 60 * (near - far + 1.5), 0, 255)
    return np.where(near < rng.uniform(10, 70), 0, strokes).astype(np.uint8)


def _crop(rng: np.random.Generator, photograph: np.ndarray, width: int, height: int) -> np.ndarray:
    scale = min(photograph.shape[1] / width, photograph.shape[0] / height) * rng.uniform(0.7, 1)
    w, h = max(int(width * scale), 1), max(int(height * scale), 1)
    x, y = rng.integers(photograph.shape[1] - w + 1), rng.integers(photograph.shape[0] - h + 1)
    return cv2.resize(photograph[y : y + h, x : x + w], (width, height), interpolation=cv2.INTER_AREA)


@cache
def _photograph(name: str) -> np.ndarray:
    image = getattr(data, name)()
    return cv2.equalizeHist(image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2GRAY))
