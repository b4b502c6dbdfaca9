"""The zone classifier: six log-sigmoid hidden units and a linear output, 1 for text and 0 for the rest."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

HIDDEN = 6
_SAMPLES = 8000


@dataclass(frozen=True)
class Perceptron:
    mean: np.ndarray  # of log(1 + feature): the features span many orders of magnitude
    spread: np.ndarray
    hidden_weights: np.ndarray
    hidden_bias: np.ndarray
    output_weights: np.ndarray
    output_bias: np.ndarray

    def output(self, features: np.ndarray) -> np.ndarray:
        inputs = (np.log1p(features) - self.mean) / self.spread
        return (
            expit(inputs @ self.hidden_weights + self.hidden_bias) @ self.output_weights + self.output_bias
        )[:, 0]


def fit_perceptron(
    features: np.ndarray, is_text: np.ndarray, weights: np.ndarray, seed: int, samples: int = _SAMPLES
) -> Perceptron:
    """Back-propagation on zones drawn in proportion to `weights`."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    drawn = np.random.default_rng(seed).choice(len(features), samples, p=weights / weights.sum())
    inputs = np.log1p(features[drawn])
    mean, spread = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 1e-6)
    network = MLPRegressor(
        hidden_layer_sizes=(HIDDEN,),
        activation="logistic",
        solver="lbfgs",
        alpha=1.0,
        max_iter=300,
        random_state=seed,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit((inputs - mean) / spread, is_text[drawn].astype(float))
    (hidden, output), (hidden_bias, output_bias) = network.coefs_, network.intercepts_
    return Perceptron(mean, spread, hidden, hidden_bias, output, output_bias)
