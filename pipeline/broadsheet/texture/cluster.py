"""k-means on a page's blocks (Lin et al., section 3.4)."""

from functools import cache

import numpy as np
from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

CLUSTERS = 3
_SEED = 0
_ENTROPY = 1


def cluster(points: np.ndarray, sample: int | None = None, starts: int = 3) -> tuple[np.ndarray, np.ndarray]:
    """The cluster of each point, and the centroids, numbered by rising entropy.

    With `sample`, the centroids are fitted on about that many points. There are fewer than three
    clusters when there are fewer than three distinct points.
    """
    fitted = points
    if sample is not None and len(points) > sample:
        fitted = points[np.random.default_rng(_SEED).integers(len(points), size=sample)]
    centroids = _first_distinct(fitted)
    if len(centroids) == CLUSTERS:
        # With more threads the order of additions, and so the last bit, would depend on the machine.
        with _thread_pools().limit(limits=1, user_api="openmp"):
            centroids = KMeans(CLUSTERS, n_init=starts, random_state=_SEED).fit(fitted).cluster_centers_
    centroids = centroids[np.argsort(centroids[:, _ENTROPY], kind="stable")]
    distances = [((points - centroid) ** 2).sum(axis=1) for centroid in centroids]
    return np.argmin(distances, axis=0).astype(np.uint8), centroids


def _first_distinct(points: np.ndarray) -> np.ndarray:
    found: list[np.ndarray] = []
    while len(points) and len(found) < CLUSTERS:
        found.append(points[0])
        points = points[np.abs(points - points[0]).max(axis=1) > 1e-6]
    return np.array(found)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
