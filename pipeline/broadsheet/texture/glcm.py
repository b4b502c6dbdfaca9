"""The five GLCM features of Lin, Tapamo and Ndovie (2007, equations 4 to 8) for every block."""

import math
from functools import cache

import numpy as np

from broadsheet.process.compiled import inlined, kernel

FEATURES = ("energy", "entropy", "sum entropy", "difference entropy", "standard deviation")
LEVELS = 64
_SHIFT = 2  # 256 grey values to 64 levels
_CELLS = LEVELS * LEVELS
_PLAIN = (1.0, 0.0, 0.0, 0.0, math.sqrt((1 - 1 / _CELLS) / _CELLS))  # of one level: one cell holds everything


def glcm_features(grey: np.ndarray, block: tuple[int, int]) -> np.ndarray:
    """Features of each block of a uint8 image, as float32 of shape (rows, columns, 5).

    `block` is (height, width). Blocks at the right and bottom edges use the pixels that they have.
    Each feature is the mean over the directions 0°, 90°, 180° and 270° at distance 1. The last two
    give the transposed matrices of the first two, and so the same features, and are not counted again.
    """
    if grey.ndim != 2 or grey.dtype != np.uint8:
        raise ValueError(f"Expected a 2-D uint8 image, got {grey.ndim}-D {grey.dtype}; convert it to grey.")
    height, width = block
    if min(block) < 1:
        raise ValueError(f"Block sides must be positive, got {block}.")
    out = np.empty((-(-grey.shape[0] // height), -(-grey.shape[1] // width), len(FEATURES)), np.float32)
    grey = np.require(grey, requirements=["C", "W"])  # one memory layout, so that numba compiles one version
    matrix, margins = np.zeros(_CELLS, np.uint32), np.zeros(3 * LEVELS, np.uint32)
    occupied = np.empty(height * width + 1, np.uint16)
    _fill(grey, height, width, _n_log_n(height * width), matrix, margins, occupied, out)
    return out


@cache
def _n_log_n(largest: int) -> np.ndarray:
    counts = np.arange(largest + 1, dtype=np.float64)
    return counts * np.log2(np.maximum(counts, 1))


@kernel
def _fill(
    grey: np.ndarray,
    height: int,
    width: int,
    n_log_n: np.ndarray,
    matrix: np.ndarray,
    margins: np.ndarray,
    occupied: np.ndarray,
    out: np.ndarray,
) -> None:
    # The entropy of counts n that total N is log2 N - sum(n log2 n) / N. A block fills few of the
    # matrix's 4,096 cells, so only those are visited, and each is zeroed again as it is read.
    # `margins` counts the pairs by the sum of their levels, and then by their difference.
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            top, left = row * height, column * width
            rows, columns = grey[top : top + height, left : left + width].shape
            if _is_plain(grey, top, left, rows, columns):
                for feature in range(len(_PLAIN)):
                    out[row, column, feature] = _PLAIN[feature]
                continue
            energy = entropy = sum_entropy = difference_entropy = deviation = 0.0
            directions = 0
            for down in range(2):
                right = 1 - down
                pairs = (rows - down) * (columns - right)
                if pairs == 0:
                    continue
                used = np.uint64(0)
                for y in range(top, top + rows - down):
                    for x in range(left, left + columns - right):
                        cell = np.uint16(_level(grey, y, x) * LEVELS + _level(grey, y + down, x + right))
                        occupied[used] = cell
                        used += np.uint64(matrix[cell] == 0)
                        matrix[cell] += 1
                squares = joint = by_sum = by_difference = 0.0
                for index in range(used):
                    cell = occupied[index]
                    count = matrix[cell]
                    matrix[cell] = 0
                    squares += np.float64(count) * count
                    joint += n_log_n[count]
                    first, second = np.int64(cell // LEVELS), np.int64(cell % LEVELS)
                    by_sum += _add(margins, np.uint64(first + second), count, n_log_n)
                    by_difference += _add(
                        margins, np.uint64(2 * LEVELS + abs(first - second)), count, n_log_n
                    )
                for index in range(3 * LEVELS):
                    margins[index] = 0
                share = 1 / pairs
                energy += squares * share * share
                entropy += (n_log_n[pairs] - joint) * share
                sum_entropy += (n_log_n[pairs] - by_sum) * share
                difference_entropy += (n_log_n[pairs] - by_difference) * share
                deviation += math.sqrt(abs(squares * share * share - 1 / _CELLS) / _CELLS)
                directions += 1
            totals = energy, entropy, sum_entropy, difference_entropy, deviation
            for feature in range(len(totals)):
                out[row, column, feature] = totals[feature] / directions


@inlined
def _level(grey: np.ndarray, y: int, x: int) -> int:
    return grey[np.uint64(y), np.uint64(x)] >> _SHIFT  # unsigned, so numba need not test for negative indices


@inlined
def _is_plain(grey: np.ndarray, top: int, left: int, rows: int, columns: int) -> bool:
    for y in range(top, top + rows):
        for x in range(left, left + columns):
            if _level(grey, y, x) != _level(grey, top, left):
                return False
    return True


@inlined
def _add(counts: np.ndarray, index: np.uint64, count: int, n_log_n: np.ndarray) -> float:
    """Add to one count, and return what that adds to the sum of n log2 n."""
    before = counts[index]
    counts[index] = before + count
    return n_log_n[before + count] - n_log_n[before]
