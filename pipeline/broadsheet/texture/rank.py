"""Naming clusters by the rank of their centroids (Lin et al., section 3.6)."""

import numpy as np

from broadsheet.layout import BACKGROUND, PICTURE, TEXT

# The paper's Table 1: for each feature, the classes from its lowest value to its highest.
EXPECTED_ORDER = np.array(
    [
        [PICTURE, TEXT, BACKGROUND],  # energy
        [BACKGROUND, TEXT, PICTURE],  # entropy
        [BACKGROUND, PICTURE, TEXT],  # sum entropy
        [BACKGROUND, PICTURE, TEXT],  # difference entropy
        [PICTURE, TEXT, BACKGROUND],  # standard deviation
    ]
)


def rank_scores(centroids: np.ndarray) -> np.ndarray:
    """Votes of the five features, as (clusters, 3) with columns background, text and picture.

    The paper always has three clusters. Two are ranked as background and text; one is background.
    """
    scores = np.zeros((len(centroids), 3), int)
    present = (BACKGROUND, TEXT, PICTURE)[: len(centroids)]
    for values, order in zip(centroids.T, EXPECTED_ORDER):
        scores[np.argsort(values, kind="stable"), [kind for kind in order if kind in present]] += 1
    return scores


def name_clusters(scores: np.ndarray) -> np.ndarray:
    """The class with most votes for each cluster; two clusters may share one. Ties go to the lower class."""
    return scores.argmax(axis=1).astype(np.uint8)
