"""A page's way through `lin-learnt`."""

import numpy as np

from broadsheet.layout import Layout
from broadsheet.methods.base import Method, Page, Sheet
from broadsheet.methods.grid import is_blank
from broadsheet.methods.lin_learnt.cleanup import CELL, find_shapes
from broadsheet.methods.lin_learnt.clusters import TRAITS, cluster_page, describe
from broadsheet.methods.lin_learnt.forest import Forest
from broadsheet.methods.models import ModelFile
from broadsheet.methods.plain_model import model_content
from broadsheet.methods.refined.inputs import BLOCK, working_sheet
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.settings import Settings


class LinLearnt(Method):
    def __init__(self, settings: Settings, model: ModelFile) -> None:
        super().__init__(settings)
        with model_content(model, settings.method) as content:
            self._forests = [Forest(content[kind], TRAITS) for kind in ("text", "picture")]

    def working_sheet(self, page: Page) -> Sheet:
        return working_sheet(page)

    def chances(self, sheet: Sheet, features: np.ndarray) -> np.ndarray:
        """(2, rows, columns): that a block is text if it is no picture, and that it is picture."""
        clusters = cluster_page(describe(features, sheet.grey, BLOCK), features)
        shares = np.array([forest.shares(clusters.traits) for forest in self._forests], np.float32)
        return shares.take(clusters.labels, axis=1)

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        assert sheet.to_page is not None
        shapes = []
        if min(sheet.grey.shape) >= BLOCK and not is_blank(sheet.grey):
            text, picture = self.chances(sheet, features)
            shapes = find_shapes(text, picture, sheet.grey, BLOCK, sheet.pitch)
        return layout_from_straight(
            shapes, sheet.to_page * [CELL, CELL, 1], sheet.width, sheet.height, self.settings.direction
        )
