"""A page's way through `refined`."""

from dataclasses import replace

import numpy as np

from broadsheet.layout import Layout
from broadsheet.methods.base import Method, Page, Sheet
from broadsheet.methods.models import ModelFile
from broadsheet.methods.refined.inputs import CELL, GUTTER, texture_planes, working_sheet
from broadsheet.methods.refined.runtime import Model
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.regions.shapes import find_shapes
from broadsheet.settings import Settings


class Refined(Method):
    def __init__(self, settings: Settings, model: ModelFile) -> None:
        super().__init__(settings)
        self._model = Model(model.data, model.name)

    def working_sheet(self, page: Page) -> Sheet:
        return working_sheet(page)

    def release_memory(self) -> None:
        self._model.release_memory()

    def probabilities(self, sheet: Sheet, features: np.ndarray) -> np.ndarray:
        return self._model.predict(sheet.grey, texture_planes(features))

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        assert sheet.to_page is not None
        chances, reader, direction = (
            self.probabilities(sheet, features),
            self._model.reader,
            self.settings.direction,
        )
        if reader is None:  # a file of format 1 knows no roles
            shapes = find_shapes(chances[:GUTTER], chances[GUTTER], sheet.pitch / CELL)
            return layout_from_straight(
                shapes, sheet.to_page * [CELL, CELL, 1], sheet.width, sheet.height, direction
            )
        shapes, warnings = reader.read_page(sheet.grey, chances, sheet.pitch, CELL, direction)
        layout = layout_from_straight(shapes, sheet.to_page, sheet.width, sheet.height, cell=CELL)
        return replace(layout, warnings=warnings)
