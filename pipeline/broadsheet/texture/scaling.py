"""Per-page standardization and normalization of features (Lin et al., section 3.3)."""

import numpy as np

_CONSTANT = 1e-6  # below this spread a feature holds only float32 rounding


def standardize(features: np.ndarray) -> np.ndarray:
    """Give each column of (blocks, features) mean 0 and sample variance 1. A constant one becomes 0."""
    columns = np.ascontiguousarray(features.T, np.float64)
    columns = columns - columns.mean(axis=1, keepdims=True)
    spread = np.sqrt((columns**2).sum(axis=1, keepdims=True) / max(len(features) - 1, 1))
    return (columns / np.where(spread > _CONSTANT, spread, np.inf)).T


def normalize(features: np.ndarray) -> np.ndarray:
    """Stretch each column to the range 0 to 1. A constant one becomes 0."""
    low, span = features.min(axis=0), np.ptp(features, axis=0)
    return (features - low) / np.where(span > _CONSTANT, span, np.inf)
