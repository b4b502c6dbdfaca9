"""What the photo stage reads in place of equation 1, which erases any even tone along with the paper's."""

import cv2
import numpy as np
from skimage.morphology import reconstruction

STROKE = 9  # pixels: type, and the dots of a halftone, are narrower than this
_PAPER_STEP = 8  # pixels between the points where the paper's shade is measured
_DARKEST = 0.005  # the share of the page that counts as full ink
_LEAST_SPAN = 80  # from ink to paper, so that the grain of a faint page is not stretched into tones


def tones(light: np.ndarray) -> np.ndarray:
    """The page without its type, from 0 for ink to 255 for paper of any shade."""
    broad = cv2.morphologyEx(light, cv2.MORPH_CLOSE, np.ones((STROKE, STROKE), np.uint8))
    paper, (height, width) = paper_shade(light), light.shape
    inner = light[height // 10 : height - height // 10 : 4, width // 10 : width - width // 10 : 4]
    span = np.maximum(paper - np.float32(np.quantile(inner, _DARKEST)), _LEAST_SPAN)
    return 255 - cv2.convertScaleAbs(cv2.subtract(paper, broad) / span, alpha=255)


def paper_shade(light: np.ndarray) -> np.ndarray:
    """Dark within paper is print, and is filled in. Dark that reaches the edge is shadow, and stays."""
    size = [-(-side // _PAPER_STEP) for side in light.shape[::-1]]
    small = cv2.resize(cv2.dilate(light, np.ones((5, 5), np.uint8)), size, interpolation=cv2.INTER_AREA)
    small = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    edge = small.copy()
    edge[2:-2, 2:-2] = 255
    return cv2.resize(reconstruction(edge, small, "erosion").astype(np.uint8), light.shape[::-1])
