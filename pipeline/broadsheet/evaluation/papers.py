"""The measures that the papers themselves report."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np
import pywt

from broadsheet.evaluation.truth import UNJUDGED
from broadsheet.evaluation.zones import LabelledZones
from broadsheet.layout import CLASSES, TEXT
from broadsheet.methods.zones.perceptron import fit_perceptron

# Fits on features and labels, and returns the predictor.
Learner = Callable[[np.ndarray, np.ndarray], Callable[[np.ndarray], np.ndarray]]


def confusion(true: np.ndarray, found: np.ndarray, block: tuple[int, int] = (1, 1)) -> np.ndarray:
    """True class (rows) against found class, counting (width, height) blocks by their commonest class."""
    found = cv2.resize(found, true.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    true, found = commonest(true, block), commonest(found, block)
    pairs = (true * len(CLASSES) + found)[true != UNJUDGED]
    return np.bincount(pairs, minlength=len(CLASSES) ** 2).reshape(len(CLASSES), -1)


def lin_rates(counts: np.ndarray, kinds: Sequence[int]) -> tuple[float, float]:
    """Lin's equations 22 and 23. Missed and wrongly claimed blocks both count, so a rate can pass 1."""
    expected, correct, claimed = (
        values[list(kinds)].sum() for values in (counts.sum(1), counts.diagonal(), counts.sum(0))
    )
    return correct / expected, (expected + claimed - 2 * correct) / expected


def error_rate(counts: np.ndarray) -> float:
    """The share of blocks in the wrong class."""
    return 1 - counts.trace() / counts.sum()


def text_error_rate(counts: np.ndarray) -> float:
    """Oudjemia's error: the share of blocks on the wrong side of text and not text."""
    return (counts[TEXT].sum() + counts[:, TEXT].sum() - 2 * counts[TEXT, TEXT]) / counts.sum()


def zone_errors(zones: Sequence[LabelledZones]) -> tuple[float, float]:
    """The shares of the true regions' ink that is in merged zones, and in none."""
    total = sum(page.page_ink for page in zones)
    return sum(page.merged for page in zones) / total, sum(page.missed for page in zones) / total


def feature_accuracies(train: tuple[np.ndarray, ...], test: tuple[np.ndarray, ...]) -> np.ndarray:
    """The weighted accuracy of a perceptron on each feature alone. Both are (features, is_text, weights)."""
    accuracies = []
    for column in range(train[0].shape[1]):
        perceptron = fit_perceptron(train[0][:, [column]], train[1], train[2], seed=0, samples=3000)
        accuracies.append(
            np.average((perceptron.output(test[0][:, [column]]) > 0.5) == test[1], weights=test[2])
        )
    return np.array(accuracies)


def cross_validate(learn: Learner, features: np.ndarray, labels: np.ndarray, folds: int = 10) -> float:
    fold = np.random.default_rng(0).permutation(len(labels)) % folds
    right = (
        learn(features[fold != n], labels[fold != n])(features[fold == n]) == labels[fold == n]
        for n in range(folds)
    )
    return sum(map(np.count_nonzero, right)) / len(labels)


def wavelet_energies(strip: np.ndarray) -> np.ndarray:
    """Haji's baseline: the energy of each 8×8 block's high-frequency Haar coefficients."""
    _, details = pywt.dwt2(strip.reshape(-1, 8, 8).astype(float), "haar")
    return np.square(details).sum(axis=(0, 2, 3))


def best_threshold(energies: np.ndarray, is_text: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    order = np.argsort(energies)
    threshold = energies[order][np.cumsum(np.where(is_text[order], -1, 1)).argmax()]
    return lambda others: others > threshold


def commonest(classes: np.ndarray, block: tuple[int, int]) -> np.ndarray:
    """The class of most pixels in each whole (width, height) block."""
    if block == (1, 1):
        return classes
    width, height = block
    whole = classes[: len(classes) // height * height, : classes.shape[1] // width * width]
    blocks = whole.reshape(len(whole) // height, height, -1, width)
    return np.argmax([(blocks == kind).sum(axis=(1, 3)) for kind in range(UNJUDGED + 1)], axis=0)
