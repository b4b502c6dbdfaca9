"""Pre-processing (section 2.1), the three detectors, and the combination of their maps (section 2.5)."""

import cv2
import numpy as np
from scipy.special import entr

from broadsheet.layout import PICTURE, RULE, TEXT, Layout
from broadsheet.methods.base import Method, Page, Sheet, at_pitch
from broadsheet.methods.erkilinc.lines import find_lines
from broadsheet.methods.erkilinc.photos import BLOCK, boxed, find_photos
from broadsheet.methods.erkilinc.text import find_text
from broadsheet.methods.erkilinc.tones import tones
from broadsheet.methods.grid import blocks_of, cell_centres, is_blank, spread_blocks
from broadsheet.regions.components import connected_layout
from broadsheet.regions.morphology import components

PITCH = 12  # of ordinary type at the paper's 300 dpi and reduction of 1/4
SIDES = (512, 3000)
GAMMA = 2.2
DILATION = 25  # pixels: two lines, so that paper is in reach even from inside a headline's stroke
SMALLEST = 0.0003  # of the page
_CELL = 2
_LEAST_CONTESTED = 60  # blocks: a few short lines
_CENTROID_BLOCKS = 2000
_CONTESTED = 0.5  # the confidence where both detectors claimed a place


class Erkilinc(Method):
    def working_sheet(self, page: Page) -> Sheet:
        return Sheet(at_pitch(page, PITCH, SIDES), page.width, page.height)

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        mask, confidence = np.zeros(sheet.grey.shape, np.uint8), np.ones(sheet.grey.shape, np.float32)
        if min(sheet.grey.shape) >= BLOCK and not is_blank(sheet.grey):
            light = lightness(sheet.grey)
            contrast = enhanced(light)
            text, photos = find_text(contrast, light, SMALLEST * light.size), find_photos(tones(light))
            pictures = spread_blocks(combine(text, photos, light), BLOCK, light.shape)
            mask[text] = TEXT
            mask[find_lines(contrast)] = RULE
            mask[pictures] = PICTURE
            confidence[text & pictures] = _CONTESTED
        cells = np.ix_(*(cell_centres(length, _CELL) for length in sheet.grey.shape))
        return connected_layout(
            mask[cells], confidence[cells], sheet.width, sheet.height, self.settings.direction
        )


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
    """The blocks of pictures. Where text claims part of a photo's box, the nearer centroid decides.

    The paper puts the photo itself to this test too. On newsprint the text map covers nearly all of a
    photo, so what is left to learn its centroid from is flat, and all its detail would go to text.
    """
    pictures, blocks = boxed(photos), blocks_of(light, BLOCK)
    claimed = blocks_of(text, BLOCK)[:, :, BLOCK // 2, BLOCK // 2]
    contested, plain_text = claimed & pictures & ~photos, claimed & ~pictures
    if contested.any() and plain_text.any():
        as_text, as_photo = _centroid(blocks[plain_text]), _centroid(blocks[photos])
        for box, cells in components(contested, _LEAST_CONTESTED):
            own = _centroid(blocks[box][cells])
            if np.linalg.norm(own - as_text) < np.linalg.norm(own - as_photo):
                pictures[box] &= ~cells
    return pictures


def _centroid(blocks: np.ndarray) -> np.ndarray:
    sample = blocks[:: len(blocks) // _CENTROID_BLOCKS + 1]
    return block_features(sample.reshape(-1, BLOCK)).mean(axis=(0, 1))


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
