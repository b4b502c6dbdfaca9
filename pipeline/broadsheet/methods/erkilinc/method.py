"""Pre-processing (section 2.1), the three detectors, and the combination of their maps (section 2.5)."""

import cv2
import numpy as np
from scipy.special import entr

from broadsheet.layout import PICTURE, RULE, TEXT, Layout
from broadsheet.methods.base import Method, Page, Sheet, at_pitch
from broadsheet.methods.erkilinc.lines import find_lines
from broadsheet.methods.erkilinc.photos import BLOCK, find_photos
from broadsheet.methods.erkilinc.text import find_text
from broadsheet.methods.grid import blocks_of, cell_centres, is_blank, spread_blocks
from broadsheet.regions.components import connected_layout
from broadsheet.regions.morphology import without_small

PITCH = 12  # of ordinary type at the paper's 300 dpi and reduction of 1/4
SIDES = (512, 3000)
GAMMA = 2.2
DILATION = 25  # pixels: two lines, so that paper is in reach even from inside a headline's stroke
SMALLEST = 0.0003  # of the page
_CELL = 2
_CONTESTED = 0.5  # the confidence where both detectors claimed a place


class Erkilinc(Method):
    def working_sheet(self, page: Page) -> Sheet:
        return Sheet(at_pitch(page, PITCH, SIDES), page.width, page.height)

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        mask, confidence = np.zeros(sheet.grey.shape, np.uint8), np.ones(sheet.grey.shape, np.float32)
        if min(sheet.grey.shape) >= BLOCK and not is_blank(sheet.grey):
            light = lightness(sheet.grey)
            contrast, least = enhanced(light), SMALLEST * light.size
            text = find_text(contrast, light, least)
            photos = without_small(spread_blocks(find_photos(255 - contrast), BLOCK, light.shape), least)
            mask = combine(text, photos, light)
            mask[find_lines(contrast)] = RULE
            confidence[text & photos] = _CONTESTED
        cells = np.ix_(*(cell_centres(length, _CELL) for length in sheet.grey.shape))
        return connected_layout(mask[cells], confidence[cells], sheet.width, sheet.height)


def lightness(grey: np.ndarray) -> np.ndarray:
    """CIE L*, from 0 to 255, of grey values that are encoded with the paper's gamma."""
    luminance = np.linspace(0, 1, 256) ** GAMMA
    star = np.where(luminance > (6 / 29) ** 3, 116 * np.cbrt(luminance) - 16, (29 / 3) ** 3 * luminance)
    return cv2.LUT(grey, np.rint(2.55 * star).astype(np.uint8))


def enhanced(light: np.ndarray) -> np.ndarray:
    """Equation 1: how much darker each pixel is than its surroundings. Flat paper of any shade is 0."""
    across, down = (cv2.dilate(light, np.ones(shape, np.uint8)) for shape in ((1, DILATION), (DILATION, 1)))
    return cv2.absdiff(light, cv2.addWeighted(across, 0.5, down, 0.5, 0))


def combine(text: np.ndarray, photos: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Where both maps claim a block, the nearer centroid of the undisputed blocks decides."""
    mask = np.where(text, TEXT, photos * PICTURE).astype(np.uint8)
    known = [blocks_of(only, BLOCK).all(axis=(2, 3)) for only in (text & ~photos, photos & ~text)]
    if all(blocks.any() for blocks in known):
        features = block_features(light)
        to_text, to_photo = (
            ((features - features[blocks].mean(axis=0)) ** 2).sum(axis=2) for blocks in known
        )
        mask[photos & spread_blocks(to_photo < to_text, BLOCK, mask.shape)] = PICTURE
    return mask


def block_features(light: np.ndarray) -> np.ndarray:
    """The standard deviation along rows and along columns, and the entropy (equation 15), of each block."""
    blocks = blocks_of(light, BLOCK)
    values = np.sort(blocks.reshape(-1, BLOCK**2), axis=1)
    starts = np.flatnonzero(np.diff(values.astype(np.int16), axis=1, prepend=-1))
    entropy = np.bincount(starts // BLOCK**2, entr(np.diff(starts, append=values.size) / BLOCK**2)) / np.log(
        2
    )
    spreads = [blocks.std(axis=axis, dtype=np.float32).mean(axis=2) for axis in (3, 2)]
    return np.dstack([*spreads, entropy.reshape(blocks.shape[:2])])
