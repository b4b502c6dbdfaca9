"""What the network reads. Training and inference share this; a change needs a new model format."""

import numpy as np

from broadsheet.methods.base import Page, Sheet, by_blur, count_lines, resized, straight_sheet, working_side
from broadsheet.sheet.levels import levelled
from broadsheet.sheet.upright import upright_page
from broadsheet.texture.analysis import Texture, analyse
from broadsheet.texture.cluster import quick_fit

BLOCK = 8
CELL = 2  # pixels along one cell of the network's output
STRIDE = 64  # the network's coarsest; its input's sides are multiples of this
PLANES = 11  # five standardized features, three clusters, three ranks
GUTTER = 4  # the output after the four classes: how likely a cell is to be the side of a column

# Pixels grow with the root of the line count: 14.5 a line on a page of 100 lines, 9.7 on one of 225.
# Large type needs fewer pixels a page than small, but its hairline rules and ornaments still need some.
_SIDE_AT_100_LINES = 1450
_SIDES = (1000, 2900)
_FITTED_BLOCKS = 2000
_LEAST_DECODED = 0.8  # of the working size: the next level of a JPEG 2000 costs three times as much


def working_sheet(page: Page) -> Sheet:
    """The page's sheet, upright, at the size that its type asks for, levelled and straightened."""
    page = upright_page(page).with_thin_border()  # the network has learnt those
    lines = count_lines(page)
    side = side_for(page, lines)
    grey = levelled(resized(page, side, _LEAST_DECODED, by_blur))
    return straight_sheet(page, grey, side / lines, (BLOCK, BLOCK))


def side_for(page: Page, lines: float) -> int:
    """The long side at which the network reads a page of so many lines."""
    return working_side(page, np.clip(_SIDE_AT_100_LINES * np.sqrt(lines / 100), *_SIDES))


def texture_of(features: np.ndarray) -> Texture:
    return analyse(features, quick_fit, _FITTED_BLOCKS)


def texture_planes(features: np.ndarray) -> np.ndarray:
    """(PLANES, rows, columns) from a page's GLCM features."""
    texture = texture_of(features)
    three = np.arange(3)[:, None, None]
    standardized = np.clip(texture.standardized.transpose(2, 0, 1), -4, 4)
    return np.concatenate(
        [standardized, texture.clusters == three, texture.classes == three], dtype=np.float32
    )


def ink_of(grey: np.ndarray) -> np.ndarray:
    """0 for white to 1 for black, so that the convolutions' zero padding is paper."""
    return (255 - grey) * np.float32(1 / 255)
