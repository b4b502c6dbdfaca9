"""A page's blocks in clusters, and what the forests are told of each. A change needs a new model format."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.sparse import csc_array

from broadsheet.methods.grid import block_means
from broadsheet.texture.glcm import FEATURES
from broadsheet.texture.scaling import standardize

CLUSTERS = 48  # three cannot part a halftone from dense type
_DESCRIPTORS = 35  # of a block
TRAITS = 2 * _DESCRIPTORS + len(FEATURES) + 1  # of a cluster
_FITTED_BLOCKS = 2000
_UNTIL = (cv2.TERM_CRITERIA_MAX_ITER | cv2.TERM_CRITERIA_EPS, 10, 0.01)  # rounds, and a centroid's move
_ALONG, _NEAR, _AROUND, _FAR = 7, 3, 9, 15  # blocks
_RIM = 0.12  # of the page: scanner borders and the shadows of film lie within it


@dataclass(frozen=True)
class Clusters:
    labels: np.ndarray  # (rows, columns): each block's cluster
    traits: np.ndarray  # (clusters, TRAITS): the centroid, its ranks, its raw features and its size


def cluster_page(descriptors: np.ndarray, features: np.ndarray, seed: int = 0) -> Clusters:
    """k-means on `describe`'s blocks. No cluster is empty, so a tiny or even page has fewer."""
    values = descriptors.reshape(-1, _DESCRIPTORS)
    sample = values[np.random.default_rng(seed).integers(len(values), size=_FITTED_BLOCKS)]
    scale = 1 / (sample.std(axis=0) + np.float32(1e-3))
    cv2.setRNGSeed(seed + 1)  # each thread has its own generator
    centres = cv2.kmeans(sample * scale, CLUSTERS, None, _UNTIL, 1, cv2.KMEANS_PP_CENTERS)[2]
    nearness = values @ (centres * scale).T
    nearness -= (centres**2).sum(axis=1) / 2
    nearest = nearness.argmax(axis=1)
    sizes = np.bincount(nearest)
    labels, sizes = (np.cumsum(sizes > 0) - 1)[nearest], sizes[sizes > 0]

    members = csc_array((np.ones(len(labels), np.float32), labels, np.arange(len(labels) + 1)))
    centroids, raw = (members @ own / sizes[:, None] for own in (values, features.reshape(len(values), -1)))
    shares = sizes / len(values)
    # Lin's rank, made independent of the number of clusters: the share of the page that lies lower.
    ranks = ((centroids[:, None] > centroids) * shares[:, None]).sum(axis=1)
    traits = np.column_stack([centroids, ranks, raw, shares]).astype(np.float32)
    return Clusters(labels.reshape(descriptors.shape[:2]), traits)


def describe(features: np.ndarray, grey: np.ndarray, block: int) -> np.ndarray:
    """(rows, columns, 35): each block's standardized features and tone, and how they vary around it."""
    both = np.dstack([features, block_means(grey, block)])
    own = standardize(both.reshape(-1, both.shape[2])).reshape(both.shape).astype(np.float32)
    _, entropy, sums, differences, deviation, tone = own.transpose(2, 0, 1)
    # Shading spreads the sums of neighbouring levels but not their differences; type spreads both.
    planes = np.dstack([deviation, entropy, sums - differences, tone])
    near, around = _mean(planes, _NEAR, _NEAR), _mean(planes, _AROUND, _AROUND)
    spread = _mean(abs(planes - near), 5, 5)
    # Lines of type make rows of blocks differ, and columns alike. A picture has no such grain.
    rows, columns = _mean(planes, 1, _ALONG), _mean(planes, _ALONG, 1)
    by_row = _mean(abs(rows - _mean(rows, _NEAR, 1)), 5, 3)
    by_column = _mean(abs(columns - _mean(columns, 1, _NEAR)), 3, 5)
    grain = _mean(by_row, _FAR, _FAR) / (_mean(by_column, _FAR, _FAR) + 0.02)
    patchiness = _mean(abs(near - around), _FAR, _FAR)
    grains = [by_row / (spread + 0.05), grain, _fine_grain(grey, block, tone.shape)]
    return np.dstack([own, planes[..., 2], near, around, spread, *grains, patchiness, _inward(*tone.shape)])


def _fine_grain(grey: np.ndarray, block: int, grid: tuple[int, ...]) -> np.ndarray:
    """The same by rows of pixels, since lines that are just two blocks apart make all blocks alike."""

    def stripes(image: np.ndarray, rows: int, columns: int) -> np.ndarray:
        strips = cv2.resize(image, (columns, len(image)), interpolation=cv2.INTER_AREA)
        strips = _mean(strips, 3, _ALONG)
        waves = cv2.absdiff(strips, _mean(strips, 2 * block + 1, 1)).astype(np.float32)
        return cv2.resize(waves, (columns, rows), interpolation=cv2.INTER_AREA)

    level, upright = stripes(grey, *grid), stripes(cv2.transpose(grey), *grid[::-1]).T.copy()
    ratios = [np.log((_mean(level, n, n) + 1) / (_mean(upright, n, n) + 1)) for n in (5, _FAR)]
    return np.dstack([*ratios, np.log1p(_mean(level, 5, 5))])


def _mean(planes: np.ndarray, rows: int, columns: int) -> np.ndarray:
    return cv2.blur(planes, (columns, rows), borderType=cv2.BORDER_REFLECT)


def _inward(rows: int, columns: int) -> np.ndarray:
    """How far each block is from the page's edge, up to the rim's depth."""
    down, across = (np.minimum(np.arange(n), np.arange(n)[::-1]) / n for n in (rows, columns))
    return np.minimum(np.minimum.outer(down, across), _RIM).astype(np.float32)
