"""A page's way through `refined`."""

import numpy as np

from broadsheet.layout import Layout
from broadsheet.methods.base import Method, Page, Sheet, count_lines, resized
from broadsheet.methods.models import ModelFile
from broadsheet.methods.refined.inputs import BLOCK, CELL, GUTTER, levelled, side_for, texture_planes
from broadsheet.methods.refined.runtime import Model
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.regions.shapes import find_shapes
from broadsheet.settings import Settings
from broadsheet.texture.skew import straighten

_LEAST_DECODED = 0.8  # of the working size: the next level of a JPEG 2000 costs three times as much


class Refined(Method):
    def __init__(self, settings: Settings, model: ModelFile) -> None:
        super().__init__(settings)
        self._model = Model(model.data, model.name)

    def prepare(self, page: Page) -> Sheet:
        lines = count_lines(page)
        side = side_for(page, lines)
        upright = levelled(resized(page, side, _LEAST_DECODED))
        grey, mapping = straighten(upright)
        to_page = mapping * np.array([[page.width / upright.shape[1]], [page.height / upright.shape[0]]])
        return Sheet(grey, page.width, page.height, (BLOCK, BLOCK), side / lines, to_page)

    def probabilities(self, sheet: Sheet, features: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(self._model.predict(sheet.grey, texture_planes(features)))

    def finish(self, sheet: Sheet, features: np.ndarray) -> Layout:
        return layout_of(self.probabilities(sheet, features), sheet)


def layout_of(probabilities: np.ndarray, sheet: Sheet) -> Layout:
    shapes = find_shapes(probabilities[:GUTTER], probabilities[GUTTER], sheet.pitch / CELL)
    return layout_from_straight(shapes, sheet.to_page * [CELL, CELL, 1], sheet.width, sheet.height)
