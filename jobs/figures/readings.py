"""Lin's paper read in other ways, to tell a fault of ours from a limit of the method."""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from broadsheet.layout import PICTURE, TEXT
from broadsheet.methods.lin import clean_up
from broadsheet.regions.morphology import components
from broadsheet.texture.cluster import cluster
from broadsheet.texture.glcm import LEVELS
from broadsheet.texture.rank import name_clusters, rank_scores
from broadsheet.texture.scaling import normalize, standardize
from broadsheet.texture.thorough import thorough_fit


def other_readings(
    grey: np.ndarray, true: np.ndarray, block: tuple[int, int]
) -> Iterator[tuple[str, np.ndarray]]:
    """Each reading's class for the whole (width, height) blocks. `true` is by block too."""
    (width, height), (rows, columns) = block, true.shape
    levels = grey[: rows * height, : columns * width] // (256 // LEVELS)
    blocks = (
        levels.reshape(rows, height, columns, width).swapaxes(1, 2).reshape(-1, height, width).astype(int)
    )
    pairs = [(blocks[:, :, :-1], blocks[:, :, 1:]), (blocks[:, :-1], blocks[:, 1:])]
    diagonals = [(blocks[:, :-1, :-1], blocks[:, 1:, 1:]), (blocks[:, :-1, 1:], blocks[:, 1:, :-1])]
    apart = [_features(*pair) for pair in pairs]
    features = np.mean(apart, axis=0)

    def classes(own: np.ndarray, stretch: bool = True) -> np.ndarray:
        points = normalize(standardize(own)) if stretch else standardize(own)
        labels, centroids = cluster(points, thorough_fit)
        by_feature = centroids.reshape(len(centroids), -1, features.shape[1]).mean(axis=1)
        return clean_up(name_clusters(rank_scores(by_feature))[labels].reshape(true.shape))

    ours = classes(features)
    yield "as `lin` reads it", ours
    yield "directions kept apart in k-means", classes(np.hstack(apart))
    yield "diagonal directions too", classes(np.mean(apart + [_features(*d) for d in diagonals], axis=0))
    both_ways = [_features(np.hstack([a, b]), np.hstack([b, a])) for a, b in pairs]
    yield "symmetric matrices", classes(np.mean(both_ways, axis=0))
    yield "standardized but not normalized", classes(features, stretch=False)
    yield "deviation of the grey levels", classes(np.column_stack([features[:, :4], blocks.std(axis=(1, 2))]))
    yield "components scored as their boxes", _boxes(ours)
    labels = cluster(normalize(standardize(features)), thorough_fit)[0].reshape(true.shape)
    names = np.array([np.bincount(true[labels == n], minlength=1).argmax() for n in range(3)], np.uint8)
    yield "clusters named from the truth", clean_up(names[labels])


def _features(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Equations 4 to 8 for each block, from the levels of its pairs."""
    joint, sums, differences = map(_shares, (first * LEVELS + second, first + second, abs(first - second)))
    energy = np.bincount(joint[0], joint[1] ** 2)
    entropies = [
        np.bincount(owners, entr(shares)) / np.log(2) for owners, shares in (joint, sums, differences)
    ]
    return np.column_stack([energy, *entropies, np.sqrt(abs(energy - LEVELS**-2)) / LEVELS])


def _shares(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each distinct value in each block: the block, and the value's share of it."""
    ordered = np.sort(values.reshape(len(values), -1).astype(np.int16), axis=1)
    starts = np.flatnonzero(np.diff(ordered, axis=1, prepend=np.int16(-1)))
    return starts // ordered.shape[1], np.diff(starts, append=ordered.size) / ordered.shape[1]


def _boxes(classes: np.ndarray) -> np.ndarray:
    boxed = np.zeros_like(classes)
    found = [
        (cells.size, kind, box) for kind in (TEXT, PICTURE) for box, cells in components(classes == kind)
    ]
    for _, kind, box in sorted(found, key=lambda own: -own[0]):
        boxed[box] = kind
    return boxed
