"""Two signs that a page deserves a look: unsure regions, and ink that is in none."""

import cv2
import numpy as np

from broadsheet.layout import Layout

_SAMPLES = 400  # along the long side
_INK = 0.75  # of the surroundings' brightness
_MARGIN = 0.06  # scanner borders lie here, and belong in no region
_MUCH_INK = 0.3
_LEAST_INK = 0.005  # of the page: a blank page's few specks are not lost print


def mean_confidence(layout: Layout) -> float | None:
    """Weighted by area; None without regions."""
    if not layout.regions:
        return None
    return float(np.average([r.confidence for r in layout.regions], weights=[r.area for r in layout.regions]))


def lost_ink(layout: Layout, grey: np.ndarray, to_page: np.ndarray | None = None) -> tuple[str, ...]:
    """A warning, if so much ink is in no region that print has surely been missed."""
    share = stray_ink(layout, grey, to_page, _SAMPLES // 3)
    return (f"ink in no region: {share:.0%} of the page's ink",) if share > _MUCH_INK else ()


def stray_ink(
    layout: Layout, grey: np.ndarray, to_page: np.ndarray | None = None, samples: int = _SAMPLES
) -> float:
    """The share of the ink in no region. `to_page` maps a straightened `grey` to source pixels."""
    step = max(max(grey.shape) // samples, 1)
    sampled = np.ascontiguousarray(
        grey[step // 2 :: step, step // 2 :: step] if min(grey.shape) > step else grey[::step, ::step]
    )
    # A dark surround is darker than the mean beside the paper, but closing leaves it as it is.
    around = np.minimum(
        cv2.blur(sampled, (15, 15)), cv2.morphologyEx(sampled, cv2.MORPH_CLOSE, np.ones((5, 5)))
    )
    rows, columns = np.nonzero(sampled < around * np.float32(_INK))
    points = (np.stack([columns, rows]) + 0.5) * step
    if to_page is None:
        x, y = points / np.array(grey.shape[::-1])[:, None]
    else:
        x, y = (to_page[:, :2] @ points + to_page[:, 2:]) / [[layout.width], [layout.height]]
    inner = (abs(x - 0.5) < 0.5 - _MARGIN) & (abs(y - 0.5) < 0.5 - _MARGIN)
    height, width = layout.mask.shape
    classes = layout.mask[(y[inner] * height).astype(int), (x[inner] * width).astype(int)]
    return float(np.count_nonzero(classes == 0) / max(len(classes), _LEAST_INK * sampled.size))
