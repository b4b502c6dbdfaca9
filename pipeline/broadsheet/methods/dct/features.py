"""The DCT-18 features of 8×8 blocks."""

import numpy as np
from scipy.fft import dctn

from broadsheet.methods.base import Page, at_pitch
from broadsheet.methods.grid import blocks_of

BLOCK = 8
PITCH = 10  # a block then meets a line of type wherever it falls
SIDES = (400, 3000)
POSITIONS = (4, 5, 6, 12, 13, 14, 20, 21, 22, 44, 45, 46, 52, 53, 54, 60, 61, 62)  # from 1, row by row


def working_grey(page: Page) -> np.ndarray:
    return at_pitch(page, PITCH, SIDES)


def dct_features(grey: np.ndarray) -> np.ndarray:
    """(rows, columns, 18)."""
    coefficients = dctn(blocks_of(grey, BLOCK).astype(np.float32), axes=(2, 3), norm="ortho")
    return coefficients.reshape(*coefficients.shape[:2], -1)[..., np.array(POSITIONS) - 1]
