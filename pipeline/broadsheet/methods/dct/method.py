"""A page's way through `dct-tree` or `dct-bayes`."""

import numpy as np
from scipy.ndimage import convolve

from broadsheet.layout import TEXT, Layout
from broadsheet.methods.base import Method, Page, Sheet
from broadsheet.methods.dct.classifiers import text_probability
from broadsheet.methods.dct.features import BLOCK, POSITIONS, dct_features, working_grey
from broadsheet.methods.grid import is_blank, spread_blocks
from broadsheet.methods.models import ModelFile
from broadsheet.methods.plain_model import model_content
from broadsheet.regions.components import connected_layout
from broadsheet.settings import Settings

REPETITIONS = 2
_CELL = 2


class Dct(Method):
    def __init__(self, settings: Settings, model: ModelFile) -> None:
        super().__init__(settings)
        with model_content(model, settings.method) as self._content:
            text_probability(self._content, np.zeros((1, len(POSITIONS))))

    def working_sheet(self, page: Page) -> Sheet:
        return Sheet(working_grey(page), page.width, page.height)

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        blocks = dct_features(sheet.grey)
        chance = text_probability(self._content, blocks.reshape(-1, len(POSITIONS))).reshape(blocks.shape[:2])
        text = smooth((chance > 0.5) & (not is_blank(sheet.grey)))
        mask, confidence = (
            spread_blocks(v, BLOCK, sheet.grey.shape, _CELL) for v in (TEXT * text.view(np.uint8), chance)
        )
        return connected_layout(mask, confidence, sheet.width, sheet.height, self.settings.direction)


def smooth(text: np.ndarray, repetitions: int = REPETITIONS) -> np.ndarray:
    """An isolated block joins its surroundings, and three of a 2×2 square gain the fourth."""
    for _ in range(repetitions):
        neighbours = convolve(text.view(np.uint8), np.ones((3, 3), np.uint8), mode="constant") - text
        text = np.where(text, neighbours > 0, neighbours == 8)
        corners = [text[:-1, :-1], text[:-1, 1:], text[1:, :-1], text[1:, 1:]]
        nearly_square = np.sum(corners, axis=0) == 3
        for corner in corners:
            corner |= nearly_square
    return text
