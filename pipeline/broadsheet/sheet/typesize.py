"""The size of a page's body type, measured from its pixels because DPI tags lie."""

import cv2
import numpy as np

# Type is measured on the page at about this size, where the smallest newsprint still shows as lines.
PREVIEW_SIDE = 1500
# Lines of body type that fit in a page's long side: from a primer to a dense broadsheet.
FEWEST_LINES, MOST_LINES = 16, 400
_STRIPS = 40  # to the long side: narrow enough to stay inside a column and to bear some skew
_MIN_CONTRAST = 0.5  # grey values; flatter windows are paper, as are those far below the page's best
_MIN_CORRELATION = 0.25
_SAME_TYPE = 0.18  # the spread of log pitch that counts as one size


def lines_per_page(grey: np.ndarray) -> float | None:
    """The page's long side divided by the pitch of its body lines, or None if it shows no lines.

    Lines of type make the change in darkness periodic down a narrow strip. Each window votes for the
    first strong peak of its autocorrelation, and the page's pitch is where most votes fall.
    """
    long_side = max(grey.shape)
    strip = max(long_side // _STRIPS, 1)
    window = min(long_side // 6, len(grey))
    shortest, longest = max(long_side // MOST_LINES, 3), min(long_side // FEWEST_LINES, window // 2)
    if longest < shortest + 3 or grey.shape[1] < strip:
        return None
    whole = grey[:, : grey.shape[1] // strip * strip]
    profiles = cv2.resize(whole, (whole.shape[1] // strip, len(grey)), interpolation=cv2.INTER_AREA)
    profiles = np.ascontiguousarray(profiles.T, np.float32)
    # The slope, since shading and pictures would drown small type in the darkness itself.
    profiles = cv2.Sobel(profiles, cv2.CV_32F, 1, 0, ksize=1)
    profiles = cv2.GaussianBlur(profiles, (7, 1), long_side / 1500)  # and hatching is finer than any type
    windows = np.lib.stride_tricks.sliding_window_view(profiles, window, axis=1)[:, :: window // 2]
    windows = windows.reshape(-1, window)
    contrast = windows.std(axis=1)
    windows = windows[contrast > max(_MIN_CONTRAST, 0.3 * np.quantile(contrast, 0.95))]
    pitches, strengths = _periods(windows, shortest, longest)
    if len(pitches) < 3:
        return None
    # A soft mode, so that a page with two sizes of type does not flip between them from scan to scan.
    nearness = np.exp(-0.5 * (np.log(pitches[:, None] / pitches) / _SAME_TYPE) ** 2) * strengths**2
    return long_side / float(np.average(pitches, weights=nearness[nearness.sum(axis=1).argmax()]))


def _periods(windows: np.ndarray, shortest: int, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """The period of each clearly periodic window, and its strength."""
    size = cv2.getOptimalDFTSize(windows.shape[1] + longest + 2)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(windows, size)) ** 2, size)[:, : longest + 2]
    correlation /= correlation[:, :1]
    before, here, after = (correlation[:, shortest + step : longest + 1 + step] for step in (-1, 0, 1))
    dipped = np.minimum.accumulate(correlation, axis=1)[:, shortest : longest + 1] < 0
    peaks = np.where((here > before) & (here >= after) & dipped, here, 0)
    # Multiples of the pitch peak too, at times higher than the pitch itself.
    lags = np.argmax(peaks >= 0.7 * peaks.max(axis=1, keepdims=True), axis=1)
    rows = np.flatnonzero(peaks.max(axis=1) > _MIN_CORRELATION)
    left, top, right = (values[rows, lags[rows]] for values in (before, here, after))
    vertex = 0.5 * (left - right) / (left - 2 * top + right)
    return shortest + lags[rows] + vertex, top
