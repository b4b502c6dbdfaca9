"""Printers' borders: one small figure, repeated."""

import cv2
import numpy as np

_DRAWN = 32  # pixels along a figure's side


def border_figure(rng: np.random.Generator) -> np.ndarray:
    """The ink of a wave, a bead, a lattice or a flower."""
    y, x = np.mgrid[-1 : 1 : _DRAWN * 1j, -1 : 1 : _DRAWN * 1j]
    weight = rng.uniform(0.2, 0.7)
    figures = (
        abs(y - (1 - weight) * np.sin(np.pi * x)) < weight,
        abs(np.hypot(x, y) - (1 - weight)) < weight,
        abs(abs(x) - abs(y)) < weight,
        np.hypot(x, y) < 0.7 + 0.3 * np.cos(4 * np.arctan2(y, x)),
        (abs(x) < weight) | (abs(y) > 0.7),
    )
    figure = figures[rng.integers(len(figures))]
    return 255 * (~figure | (abs(y) > 0.75) if rng.random() < 0.2 else figure).astype(np.uint8)


def border(figure: np.ndarray, width: int, height: int) -> np.ndarray:
    if height > width:
        return border(figure, height, width).T
    return np.tile(cv2.resize(figure, (height, height), interpolation=cv2.INTER_AREA), width // height + 1)[
        :, :width
    ]
