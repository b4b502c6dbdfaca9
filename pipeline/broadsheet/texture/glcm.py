"""The five GLCM features of Lin, Tapamo and Ndovie (2007, equations 4 to 8) for every block."""

from functools import cache

import numpy as np

from broadsheet.compiled import kernel

FEATURES = ("energy", "entropy", "sum entropy", "difference entropy", "standard deviation")
LEVELS = 64
_SHIFT = 2  # 256 grey values to 64 levels
_CELLS = LEVELS * LEVELS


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
    # One memory layout, so that numba compiles one version.
    _fill(np.require(grey, requirements=["C", "W"]), height, width, _n_log_n(height * width), out)
    return out


@cache
def _n_log_n(largest: int) -> np.ndarray:
    counts = np.arange(largest + 1, dtype=np.float64)
    return counts * np.log2(np.maximum(counts, 1))


@kernel
def _fill(grey: np.ndarray, height: int, width: int, n_log_n: np.ndarray, out: np.ndarray) -> None:
    # The entropy of counts n that total N is log2 N - sum(n log2 n) / N. A block fills few of the
    # matrix's 4,096 cells, so only those are visited, and each is zeroed again as it is read.
    matrix = np.zeros(_CELLS, np.uint32)
    sums = np.zeros(2 * LEVELS, np.uint32)
    differences = np.zeros(LEVELS, np.uint32)
    occupied = np.empty(height * width + 1, np.uint16)
    levels = np.empty((height, width), np.uint8)
    total = np.empty(5)
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            top, left = row * height, column * width
            rows, columns = min(height, grey.shape[0] - top), min(width, grey.shape[1] - left)
            darkest, lightest = LEVELS, 0
            for y in range(rows):
                for x in range(columns):
                    level = grey[np.uint64(top + y), np.uint64(left + x)] >> _SHIFT
                    levels[y, x] = level
                    darkest, lightest = min(darkest, level), max(lightest, level)
            if darkest == lightest:  # plain paper, or a single pixel: one cell holds everything
                out[row, column, 0] = 1
                out[row, column, 1:4] = 0
                out[row, column, 4] = np.sqrt((1 - 1 / _CELLS) / _CELLS)
                continue
            total[:] = 0
            directions = 0
            for down in range(2):
                right = 1 - down
                pairs = (rows - down) * (columns - right)
                if pairs == 0:
                    continue
                used = np.uint64(0)
                for y in range(rows - down):
                    here, there = levels[y], levels[y + down, right:]
                    for x in range(columns - right):
                        cell = np.uint16(here[x] * LEVELS + there[x])
                        occupied[used] = cell
                        used += np.uint64(matrix[cell] == 0)
                        matrix[cell] += 1
                squares = joint = by_sum = by_difference = 0.0
                for index in range(used):
                    cell = occupied[index]
                    count = matrix[cell]
                    matrix[cell] = 0
                    first, second = np.int64(cell // LEVELS), np.int64(cell % LEVELS)
                    squares += float(count) * count
                    joint += n_log_n[count]
                    sums[np.uint64(first + second)] += count
                    differences[np.uint64(abs(first - second))] += count
                for index in range(2 * darkest, 2 * lightest + 1):
                    by_sum += n_log_n[sums[np.uint64(index)]]
                    sums[np.uint64(index)] = 0
                for index in range(lightest - darkest + 1):
                    by_difference += n_log_n[differences[index]]
                    differences[index] = 0
                energy = squares / (float(pairs) * pairs)
                total[0] += energy
                total[1] += (n_log_n[pairs] - joint) / pairs
                total[2] += (n_log_n[pairs] - by_sum) / pairs
                total[3] += (n_log_n[pairs] - by_difference) / pairs
                total[4] += np.sqrt(max(energy - 1 / _CELLS, 0.0) / _CELLS)
                directions += 1
            for feature in range(5):
                out[row, column, feature] = total[feature] / directions
