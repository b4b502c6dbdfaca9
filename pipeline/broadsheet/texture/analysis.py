"""The stages that need a whole page's features: standardize, cluster, rank."""

from dataclasses import dataclass

import numpy as np

from broadsheet.texture.cluster import Fit, cluster
from broadsheet.texture.rank import name_clusters, rank_scores
from broadsheet.texture.scaling import normalize, standardize


@dataclass(frozen=True)
class Texture:
    standardized: np.ndarray  # (rows, columns, 5)
    clusters: np.ndarray  # (rows, columns), numbered by rising entropy
    scores: np.ndarray  # (clusters, 3): votes for background, text and picture

    @property
    def classes(self) -> np.ndarray:
        """The class that rank scoring gives each block."""
        return name_clusters(self.scores)[self.clusters]


def analyse(features: np.ndarray, fit: Fit, sample: int | None = None) -> Texture:
    """Cluster and rank a page's (rows, columns, 5) features. `fit` and `sample` are `cluster`'s."""
    standardized = standardize(features.reshape(-1, features.shape[2]))
    clusters, centroids = cluster(normalize(standardized), fit, sample)
    return Texture(
        standardized.reshape(features.shape), clusters.reshape(features.shape[:2]), rank_scores(centroids)
    )
