"""Blocks and cells of a working image, for the methods that decide block by block."""

import cv2
import numpy as np

INK_CONTRAST = 24  # grey values between neighbouring pixels where there is print


def blocks_of(image: np.ndarray, side: int) -> np.ndarray:
    """(rows, columns, side, side). The last row and column of pixels are repeated to fill edge blocks."""
    padded = np.pad(image, [(0, -length % side) for length in image.shape], mode="edge")
    return padded.reshape(len(padded) // side, side, -1, side).swapaxes(1, 2)


def block_means(image: np.ndarray, side: int) -> np.ndarray:
    """(rows, columns) of float32: the mean of each of `blocks_of`'s blocks, in a fraction of the time."""
    bottom, right = (-length % side for length in image.shape)
    padded = cv2.copyMakeBorder(image, 0, bottom, 0, right, cv2.BORDER_REPLICATE)
    size = (padded.shape[1] // side, len(padded) // side)
    return cv2.resize(padded, size, interpolation=cv2.INTER_AREA).astype(np.float32)


def spread_blocks(values: np.ndarray, side: int, shape: tuple[int, ...], cell: int = 1) -> np.ndarray:
    """From a value for each block of an image of `shape` to a value for each cell of `cell` pixels."""
    rows, columns = (cell_centres(length, cell) // side for length in shape)
    return values[np.ix_(rows, columns)]


def cell_centres(length: int, cell: int) -> np.ndarray:
    count = max(round(length / cell), 1)
    return ((np.arange(count) + 0.5) * length / count).astype(int)


def is_blank(grey: np.ndarray) -> bool:
    """Whether the page is bare paper, which any threshold chosen from the page itself would still divide."""
    return (
        cv2.morphologyEx(cv2.blur(grey, (2, 2)), cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)).max()
        <= INK_CONTRAST
    )
