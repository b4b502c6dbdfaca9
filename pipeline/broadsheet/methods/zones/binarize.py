"""Pre-processing: skew correction, Otsu's threshold and smoothing."""

import cv2
import numpy as np

from broadsheet.methods.base import Page, Sheet, at_pitch, straight_sheet
from broadsheet.methods.grid import is_blank

PITCH = 20
SIDES = (800, 4000)
FILL_NEIGHBOURS, KEEP_NEIGHBOURS = (
    6,
    1,
)  # of eight: paper with so many inked becomes ink; ink needs so many to stay


def working_sheet(page: Page) -> Sheet:
    return straight_sheet(page, at_pitch(page, PITCH, SIDES), PITCH)


def binarize(grey: np.ndarray) -> np.ndarray:
    """True for ink."""
    if is_blank(grey):
        return np.zeros(grey.shape, bool)
    height, width = grey.shape
    inner = grey[height // 8 : height - height // 8, width // 8 : width - width // 8]
    threshold, _ = cv2.threshold(grey if is_blank(inner) else inner, 0, 255, cv2.THRESH_OTSU)
    return without_border(smooth(grey <= threshold))


def smooth(ink: np.ndarray) -> np.ndarray:
    neighbours = (
        cv2.boxFilter(ink.view(np.uint8), -1, (3, 3), normalize=False, borderType=cv2.BORDER_CONSTANT) - ink
    )
    return np.where(ink, neighbours >= KEEP_NEIGHBOURS, neighbours >= FILL_NEIGHBOURS)


def without_border(ink: np.ndarray) -> np.ndarray:
    """Ink that reaches the scan's edge is its dark border, which would hold the whole page in one zone."""
    framed = np.pad(ink, 1, constant_values=True).view(np.uint8)
    cv2.floodFill(framed, None, (0, 0), 0, flags=8)
    return framed[1:-1, 1:-1].astype(bool)
