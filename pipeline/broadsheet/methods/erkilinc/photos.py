"""Photos by projection on basis vectors, refined by MRF-MAP with iterated conditional modes (section 2.3)."""

from itertools import product

import numpy as np
from scipy.linalg import hadamard
from scipy.ndimage import binary_fill_holes, convolve

from broadsheet.methods.grid import blocks_of

BLOCK = 8  # the paper's 32, reduced by 1/4
BRIGHT, BRIGHT_SHARE = 200, 0.7  # T1 and T2
BETA = 1.6
CONVERGED = 0.1  # share of blocks that still change
TEXT, PHOTO, BACKGROUND = range(3)  # the paper's labels
WALSH = hadamard(8) / np.sqrt(8)  # the first is constant; the others alternate as lines of type do
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
_MOST_ITERATIONS = 20


def find_photos(image: np.ndarray) -> np.ndarray:
    """Which blocks are photo. Paper is bright in `image`."""
    blocks = blocks_of(image, BLOCK)
    return binary_fill_holes(refine(project(blocks), blocks.mean(axis=(2, 3))) == PHOTO)


def project(blocks: np.ndarray) -> np.ndarray:
    """Equations 3 to 8: a block whose rows are all alike is background or photo, and any other is text."""
    rows = np.where((blocks > BRIGHT).sum(axis=-1) > BLOCK * BRIGHT_SHARE, 1, -1)
    weights = rows @ WALSH.T
    first = weights[..., 0]
    uniform = abs(first) > abs(weights[..., 1:]).sum(axis=-1)
    return np.where(uniform, np.where(first > 0, BACKGROUND, PHOTO), TEXT)


def refine(labels: np.ndarray, greys: np.ndarray) -> np.ndarray:
    """Equations 9 to 13. A quarter of the blocks, none of them neighbours, is updated at a time."""
    labels = labels.copy()
    for _ in range(_MOST_ITERATIONS):
        before, present = labels.copy(), np.unique(labels)
        classes = [greys[labels == label] for label in present]
        misfit = np.array([(greys - own.mean()) ** 2 / (2 * max(own.var(), 1)) for own in classes])
        for row, column in product(range(2), repeat=2):
            alike = np.array(
                [convolve(np.int8(labels == label), _NEIGHBOURS, mode="constant") for label in present]
            )
            # Each like neighbour counts -β and each other +β; what is the same for all labels drops out.
            best = present[(misfit - 2 * BETA * alike).argmin(axis=0)]
            labels[row::2, column::2] = best[row::2, column::2]
        if (labels != before).mean() < CONVERGED:
            break
    return labels
