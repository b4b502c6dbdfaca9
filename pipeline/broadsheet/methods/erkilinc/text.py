"""Text by wavelet energy, validated by run lengths (section 2.2)."""

import cv2
import numpy as np
import pywt
from scipy.ndimage import uniform_filter1d

from broadsheet.regions.morphology import components

WAVELET = "db2"  # Daubechies' four taps
WINDOWS = (8, 4)  # at the first and second level
CLIP = 2.0  # times the mean count of a bin
_TREND = 25  # pixels: two lines of type


def find_text(contrast: np.ndarray, light: np.ndarray, least_area: float) -> np.ndarray:
    energy = equalized(cv2.convertScaleAbs(wavelet_energy(contrast), alpha=255))
    candidates = energy > cv2.threshold(energy, 0, 255, cv2.THRESH_OTSU)[0]
    text = np.zeros_like(candidates)
    for box, cells in components(candidates, least_area):
        if any(regular_runs((light[box] * cells).sum(axis) / cells.sum(axis)) for axis in (1, 0)):
            text[box] |= cells
    return text


def wavelet_energy(image: np.ndarray) -> np.ndarray:
    """Equation 2 in the three detail bands of two levels: each scaled to 0..1, enlarged, and averaged."""
    total, approximation = np.zeros(image.shape, np.float32), image.astype(np.float32)
    for window in WINDOWS:
        approximation, details = pywt.dwt2(approximation, WAVELET, mode="periodization")
        level = sum(
            cv2.normalize(local_energy(band, window), None, 0, 1, cv2.NORM_MINMAX) for band in details
        )
        total += cv2.resize(level, image.shape[::-1], interpolation=cv2.INTER_CUBIC)
    return np.clip(total / (3 * len(WINDOWS)), 0, 1)


def local_energy(band: np.ndarray, window: int) -> np.ndarray:
    """The root of the summed squares about the window's own mean, plus that about the band's mean."""
    centred = band - band.mean()
    mean, square = (cv2.blur(values, (window, window)) for values in (centred, centred**2))
    return window * (np.sqrt(np.maximum(square - mean**2, 0)) + np.sqrt(np.maximum(square, 0)))


def equalized(energy: np.ndarray) -> np.ndarray:
    """Histogram equalization with a clip limit. Without one, Otsu would take half of every page."""
    return cv2.createCLAHE(CLIP, (1, 1)).apply(energy)


def regular_runs(projection: np.ndarray) -> bool:
    """Whether the runs of peaks and valleys are longer on average than they vary, as lines of type are."""
    peaks = projection > uniform_filter1d(projection, _TREND)
    runs = np.diff(np.flatnonzero(np.diff(peaks)), prepend=-1, append=len(peaks) - 1)
    return len(runs) > 1 and bool(runs.mean() > runs.std())
