"""The papers' k-means. It stands apart because scikit-learn takes a second to import."""

from functools import cache

import numpy as np
from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

from broadsheet.texture.cluster import CLUSTERS, SEED


def thorough_fit(points: np.ndarray) -> np.ndarray:
    """The best of three starts."""
    # With more threads the order of additions, and so the last bit, would depend on the machine.
    with _thread_pools().limit(limits=1, user_api="openmp"):
        return KMeans(CLUSTERS, n_init=3, random_state=SEED).fit(points).cluster_centers_


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
