"""Photos by projection on basis vectors, refined by MRF-MAP with iterated conditional modes (section 2.3)."""

from itertools import product

import cv2
import numpy as np
from scipy.linalg import hadamard
from scipy.ndimage import binary_fill_holes, convolve

from broadsheet.methods.grid import block_means, blocks_of
from broadsheet.regions.morphology import closed, components, dilated, opened

BLOCK = 8  # the paper's 32, reduced by 1/4
BRIGHT, BRIGHT_SHARE = 235, 0.7  # T1 and T2. The paper's T1 of 200 would lose the pale half of a photograph
BETA = 1.6
CONVERGED = 0.1  # share of blocks that still change
TEXT, PHOTO, BACKGROUND = range(3)  # the paper's labels
WALSH = hadamard(8) / np.sqrt(8)  # the first is constant; the others alternate as lines of type do
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
_MOST_ITERATIONS = 20
_RIM = 0.04  # of the page: the edge of the sheet or film
# In blocks: thinner tones are headlines and rules, highlights this wide are bridged, a photo holds a
# square of this side, and it reaches this far beyond such squares.
_THINNEST, _HIGHLIGHT, _CORE, _REACH = 3, 13, 11, 7
_GUTTER_WIDTH, _GUTTER_LENGTH = 7, 11  # blocks
_MIDDLE_TONES, _LEAST_MIDDLE = (70, 215), 0.3  # grey values, and their share of a photo
_BROAD = 41  # blocks along a square
_BOX_FILL = 0.45  # of its box: what fills less is no rectangle


def find_photos(image: np.ndarray) -> np.ndarray:
    """Which blocks are photo. Paper is bright in `image`."""
    greys = block_means(image, BLOCK)
    photos = whole(refine(project(blocks_of(image, BLOCK)), greys) == PHOTO)
    # Display type and stains pass for tone too. They are not solid or broad, and lack middle tones.
    sure = opened(greys < _MIDDLE_TONES[1], _CORE, _CORE) | opened(photos, _BROAD, _BROAD)
    middling = block_means(cv2.inRange(image, *_MIDDLE_TONES), BLOCK) / 255
    for box, cells in components(photos.copy()):
        if middling[box][cells].mean() < _LEAST_MIDDLE and not sure[box][cells].any():
            photos[box] &= ~cells
    return photos


def whole(toned: np.ndarray) -> np.ndarray:
    """Section 2.3.3 fills holes. Newsprint leaves highlights bare, so those that are open are bridged too."""
    inner, photos = np.zeros_like(toned), np.zeros_like(toned)
    within = tuple(slice(rim := int(_RIM * side) + 1, -rim) for side in toned.shape)
    inner[within] = toned[within]
    joined = closed(opened(inner, _THINNEST, _THINNEST), _HIGHLIGHT, _HIGHLIGHT)
    joined &= ~_gutters(inner) & ~_gutters(inner.T.copy()).T
    cores = opened(joined, _CORE, _CORE)
    for box, cells in components(joined & dilated(cores, 2 * _REACH + 1, 2 * _REACH + 1)):
        if (cores[box] & cells).any():
            photos[box] |= binary_fill_holes(cells)
    return photos


def _gutters(toned: np.ndarray) -> np.ndarray:
    """Narrow upright strips of paper with tone all along both sides. They part two photos."""
    between = opened(closed(toned, 1, _GUTTER_WIDTH) & ~toned, _GUTTER_LENGTH, 1)
    return dilated(between, _HIGHLIGHT, 1) & ~toned


def boxed(photos: np.ndarray) -> np.ndarray:
    """The paper's box-wise map."""
    boxes = photos.copy()
    for box, cells in components(photos):
        boxes[box] |= cells.mean() > _BOX_FILL
    return boxes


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
