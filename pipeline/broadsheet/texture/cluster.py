"""k-means on a page's blocks (Lin et al., section 3.4)."""

from collections.abc import Callable

import cv2
import numpy as np

CLUSTERS = 3
SEED = 0
_ENTROPY = 1
_UNTIL = (cv2.TERM_CRITERIA_MAX_ITER | cv2.TERM_CRITERIA_EPS, 100, 2e-3)  # rounds, and a centroid's move

Fit = Callable[[np.ndarray], np.ndarray]  # from at least three distinct points to three centroids


def quick_fit(points: np.ndarray) -> np.ndarray:
    """k-means from one start."""
    cv2.setRNGSeed(SEED)  # each thread has its own generator
    return cv2.kmeans(points.astype(np.float32), CLUSTERS, None, _UNTIL, 1, cv2.KMEANS_PP_CENTERS)[2]


def cluster(points: np.ndarray, fit: Fit, sample: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The cluster of each point, and the centroids, numbered by rising entropy.

    With `sample`, the centroids are fitted on about that many points. There are fewer than three
    clusters when there are fewer than three distinct points.
    """
    fitted = points
    if sample is not None and len(points) > sample:
        fitted = points[np.random.default_rng(SEED).integers(len(points), size=sample)]
    centroids = _first_distinct(fitted)
    if len(centroids) == CLUSTERS:
        centroids = fit(fitted)
    centroids = centroids[np.argsort(centroids[:, _ENTROPY], kind="stable")]
    distances = [((points - centroid) ** 2).sum(axis=1) for centroid in centroids]
    return np.argmin(distances, axis=0).astype(np.uint8), centroids


def _first_distinct(points: np.ndarray) -> np.ndarray:
    found: list[np.ndarray] = []
    while len(points) and len(found) < CLUSTERS:
        found.append(points[0])
        points = points[np.abs(points - points[0]).max(axis=1) > 1e-6]
    return np.array(found)
