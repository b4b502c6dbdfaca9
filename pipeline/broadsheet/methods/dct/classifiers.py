"""Voting trees and naive Bayes. Each is fitted to plain data, from which it gives the probability of text."""

from typing import Any

import numpy as np
from scipy.special import expit

TREES, TREE_SAMPLES = 9, 1000
BAYES_SAMPLES, BINS = 10_000, 5
M, PRIOR = 1, 1 / BINS  # of the m-estimate

Content = dict[str, Any]


def fit_trees(features: np.ndarray, is_text: np.ndarray, rng: np.random.Generator) -> Content:
    from sklearn.tree import DecisionTreeClassifier

    trees = []
    for _ in range(TREES):
        drawn = rng.permutation(len(features))[:TREE_SAMPLES]
        fitted = DecisionTreeClassifier(criterion="entropy", min_impurity_decrease=0.002, random_state=0)
        nodes = fitted.fit(features[drawn], is_text[drawn]).tree_
        trees.append(
            {
                "feature": nodes.feature,
                "threshold": nodes.threshold.round(4),
                "left": nodes.children_left,
                "right": nodes.children_right,
                "text": fitted.classes_[nodes.value[:, 0].argmax(axis=1)],
            }
        )
    return {"form": "trees", "trees": trees}


def fit_bayes(features: np.ndarray, is_text: np.ndarray, rng: np.random.Generator) -> Content:
    """Five equally full bins for each feature, and each bin's probability given not text and given text."""
    drawn = rng.permutation(len(features))[:BAYES_SAMPLES]
    features, is_text = features[drawn], is_text[drawn]
    edges = np.quantile(features, np.arange(1, BINS) / BINS, axis=0).T.astype(float)
    counts = np.array(
        [
            (_bins(features[own], edges)[..., None] == np.arange(BINS)).sum(axis=0)
            for own in (~is_text, is_text)
        ]
    )
    return {
        "form": "discrete",
        "edges": edges,
        "likelihoods": (counts + M * PRIOR) / (counts.sum(axis=2, keepdims=True) + M),
    }


def fit_continuous_bayes(features: np.ndarray, is_text: np.ndarray, rng: np.random.Generator) -> Content:
    drawn = rng.permutation(len(features))[:BAYES_SAMPLES]
    classes = [features[drawn][is_text[drawn] == value].astype(float) for value in (False, True)]
    means, variances = (
        np.array([own.mean(axis=0) for own in classes]),
        np.array([own.var(axis=0) for own in classes]),
    )
    return {"form": "continuous", "means": means, "variances": np.maximum(variances, 1e-6)}


def text_probability(content: Content, features: np.ndarray) -> np.ndarray:
    """For (blocks, 18) features. Both classes are equally likely beforehand, as in the paper."""
    if content["form"] == "trees":
        return np.mean([_vote(tree, features) for tree in content["trees"]], axis=0)
    if content["form"] == "discrete":
        bins = _bins(features, np.array(content["edges"]))
        other, text = np.log(content["likelihoods"])[:, np.arange(features.shape[1]), bins].sum(axis=2)
    else:
        means, variances = (np.array(content[name])[:, None] for name in ("means", "variances"))
        other, text = -0.5 * ((features - means) ** 2 / variances + np.log(variances)).sum(axis=2)
    return expit(text - other)


def _bins(features: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return (features[..., None] > edges).sum(axis=-1)


def _vote(tree: Content, features: np.ndarray) -> np.ndarray:
    feature, threshold, left, right, text = (
        np.asarray(tree[key]) for key in ("feature", "threshold", "left", "right", "text")
    )
    nodes = np.zeros(len(features), int)
    for _ in range(len(left)):  # no path is longer, unless the file holds a loop
        moving = np.flatnonzero(left[nodes] >= 0)
        if not len(moving):
            return text[nodes]
        at = nodes[moving]
        nodes[moving] = np.where(features[moving, feature[at]] <= threshold[at], left[at], right[at])
    raise ValueError("the tree has a loop")
