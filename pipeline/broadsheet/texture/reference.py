"""The GLCM features the slow, plain way: what the kernel is tested and timed against."""

import numpy as np
from skimage.feature import graycomatrix

from broadsheet.texture.glcm import LEVELS

_FIRST, _SECOND = np.indices((LEVELS, LEVELS)).reshape(2, -1)
_SUM, _DIFFERENCE = _FIRST + _SECOND, abs(_FIRST - _SECOND)
FOUR_DIRECTIONS = (0, np.pi / 2, np.pi, 3 * np.pi / 2)


def reference_features(grey: np.ndarray, block: tuple[int, int]) -> np.ndarray:
    """As `glcm_features`, by a loop over `graycomatrix` and the paper's formulas."""
    height, width = block
    levels = grey // (256 // LEVELS)
    return np.array(
        [
            [_of_block(levels[y : y + height, x : x + width]) for x in range(0, grey.shape[1], width)]
            for y in range(0, grey.shape[0], height)
        ]
    )


def _of_block(block: np.ndarray) -> np.ndarray:
    if block.size == 1:  # no pair at all: counts as flat
        block = np.tile(block, (2, 2))
    matrices = graycomatrix(block, [1], FOUR_DIRECTIONS, levels=LEVELS).reshape(LEVELS**2, -1).T
    return np.mean([_of_matrix(counts / counts.sum()) for counts in matrices if counts.any()], axis=0)


def _of_matrix(p: np.ndarray) -> list[float]:
    sums, differences = np.bincount(_SUM, p), np.bincount(_DIFFERENCE, p)
    return [(p**2).sum(), _entropy(p), _entropy(sums), _entropy(differences), p.std()]


def _entropy(p: np.ndarray) -> float:
    p = p[p > 0]
    return -(p * np.log2(p)).sum()
