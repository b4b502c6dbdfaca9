"""The learnt table from a cluster's traits to the share of a class in it: trees, held as plain data."""

from typing import Any

import numpy as np

_TREES, _LEAVES = 40, 128
_DECIMALS = 4


def fit_forest(traits: np.ndarray, shares: np.ndarray, weights: np.ndarray, seed: int) -> dict[str, Any]:
    """The nodes of all trees in one list. A leaf is its own child, and holds its share as `value`."""
    from sklearn.ensemble import ExtraTreesRegressor

    forest = ExtraTreesRegressor(
        _TREES, max_leaf_nodes=_LEAVES, min_samples_leaf=4, max_features=0.3, random_state=seed
    )
    trees = [member.tree_ for member in forest.fit(traits, shares, weights).estimators_]
    roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
    parts = []
    for root, tree in zip(roots, trees):
        leaf = tree.children_left < 0
        left, right = (
            root + np.where(leaf, np.arange(len(leaf)), side)
            for side in (tree.children_left, tree.children_right)
        )
        value = np.where(leaf, tree.value[:, 0, 0], tree.threshold).round(_DECIMALS)
        parts.append((np.maximum(tree.feature, 0), value, left, right))
    return {"roots": roots} | dict(zip(("trait", "value", "left", "right"), map(np.concatenate, zip(*parts))))


class Forest:
    def __init__(self, content: dict[str, Any], traits: int) -> None:
        """Raises ValueError unless every path ends at a share, having read only `traits` columns."""
        self._roots, self._trait, self._left, self._right = (
            np.array(content[name]).astype(np.intp, casting="same_kind")
            for name in ("roots", "trait", "left", "right")
        )
        self._value = np.array(content["value"], float)
        nodes = np.arange(len(self._value))
        if any(own.shape != nodes.shape for own in (self._trait, self._left, self._right, self._value)):
            raise ValueError("the lists of nodes differ in length")
        leaf = (self._left == nodes) & (self._right == nodes)
        onward = (np.minimum(self._left, self._right) > nodes) & np.isfinite(self._value)
        if not (
            self._roots.ndim == 1
            and all(_within(own, len(nodes) - 1) for own in (self._roots, self._left, self._right))
            and _within(self._trait, traits - 1)
            and _within(self._value[leaf], 1)
            and (leaf | onward).all()
        ):
            raise ValueError("the nodes are not those of trees")

    def shares(self, traits: np.ndarray) -> np.ndarray:
        """The trees' mean for each row of `traits`."""
        nodes, rows = np.tile(self._roots, (len(traits), 1)), np.arange(len(traits))[:, None]
        while (self._left[nodes] != nodes).any():
            lower = traits[rows, self._trait[nodes]] <= self._value[nodes]
            nodes = np.where(lower, self._left[nodes], self._right[nodes])
        return self._value[nodes].mean(axis=1)


def _within(values: np.ndarray, highest: int) -> bool:
    return bool(values.size and values.min() >= 0 and values.max() <= highest)
