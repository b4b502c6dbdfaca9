"""Lin, Tapamo and Ndovie (2007): GLCM texture, k-means and rank scoring. See docs/methods/lin.md."""

import cv2
import numpy as np

from broadsheet.layout import BACKGROUND, PICTURE, Layout
from broadsheet.methods.base import Method, Page, Sheet, at_pitch
from broadsheet.methods.grid import INK_CONTRAST, cell_centres
from broadsheet.regions.components import connected_layout
from broadsheet.texture.analysis import analyse
from broadsheet.texture.glcm import FEATURES
from broadsheet.texture.thorough import thorough_fit

BLOCK = 16
PITCH = 14  # a block then holds one line of type and the gap below it, wherever it falls
SIDES = (512, 4096)
ISOLATED_BLOCKS = 2  # components of print this small are specks
ENCLOSED_SHARE = 0.25  # an island inside a picture is "small" up to this share of it
CELLS_PER_BLOCK = 4  # along each side: the steps in which an edge can move
MAX_CELLS = 4096  # along the long side


class Lin(Method):
    def working_sheet(self, page: Page) -> Sheet:
        if self.settings.block_size:
            return full_size_sheet(page, self.settings.block_size)
        return Sheet(at_pitch(page, PITCH, SIDES), page.width, page.height, (BLOCK, BLOCK))

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        texture = analyse(features, thorough_fit)
        blocks = clean_up(texture.classes)
        votes = texture.scores[texture.clusters, blocks] / len(FEATURES)
        mask, rows, columns = adjust_edges(blocks, sheet)
        return connected_layout(
            mask, votes[np.ix_(rows, columns)], sheet.width, sheet.height, self.settings.direction
        )


def full_size_sheet(page: Page, block_size: tuple[int, int]) -> Sheet:
    return Sheet(page.grey(max(page.width, page.height)), page.width, page.height, block_size[::-1])


def clean_up(blocks: np.ndarray) -> np.ndarray:
    """Section 4: small islands inside a picture join it, and isolated print becomes background."""
    blocks = blocks.copy()
    picture = blocks == PICTURE
    _, pictures, picture_stats, _ = cv2.connectedComponentsWithStats(picture.view(np.uint8), connectivity=8)
    _, islands, stats, _ = cv2.connectedComponentsWithStats((~picture).view(np.uint8), connectivity=4)
    x, y, width, height, area = stats.T
    enclosed = (x > 0) & (y > 0) & (x + width < blocks.shape[1]) & (y + height < blocks.shape[0])
    # The block before an enclosed island's first one belongs to the picture around it.
    labels, first = np.unique(islands, return_index=True)
    around = np.zeros(len(stats), int)
    around[labels] = picture_stats[pictures.ravel()[first - 1], cv2.CC_STAT_AREA]
    blocks[(enclosed & (area <= ENCLOSED_SHARE * around))[islands]] = PICTURE

    _, patches, stats, _ = cv2.connectedComponentsWithStats(np.uint8(blocks != BACKGROUND), connectivity=8)
    blocks[stats[patches, cv2.CC_STAT_AREA] <= ISOLATED_BLOCKS] = BACKGROUND
    return blocks


def adjust_edges(blocks: np.ndarray, sheet: Sheet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pull each component's edge in to its print, by less than a block.

    Returns the mask in cells, and the block row and block column under each row and column of cells.
    """
    assert sheet.block is not None
    cell = max(min(sheet.block) // CELLS_PER_BLOCK, -(-max(sheet.grey.shape) // MAX_CELLS), 1)
    ys, xs = (cell_centres(length, cell) for length in sheet.grey.shape)
    rows, columns = ys // sheet.block[0], xs // sheet.block[1]
    mask = blocks[np.ix_(rows, columns)]
    contrast = cv2.morphologyEx(sheet.grey, cv2.MORPH_GRADIENT, np.ones((cell + 1, cell + 1), np.uint8))
    reach = np.ones([max(side // cell, 1) | 1 for side in sheet.block], np.uint8)
    printed = cv2.morphologyEx(np.uint8(contrast[np.ix_(ys, xs)] > INK_CONTRAST), cv2.MORPH_CLOSE, reach)
    rim = cv2.dilate(np.uint8(mask == BACKGROUND), reach, iterations=2)
    # On a blank page the three clusters are shades of paper, and every edge shrinks to nothing.
    mask[(rim > printed) | ~printed.any()] = BACKGROUND
    return mask, rows, columns
