"""A page's way through `passing-window`, `xy-cut` or `rlsa`."""

import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT, Layout
from broadsheet.methods.base import Method, Page, Sheet
from broadsheet.methods.models import ModelFile
from broadsheet.methods.plain_model import model_content
from broadsheet.methods.zones.binarize import PITCH, binarize, working_sheet
from broadsheet.methods.zones.features import FEATURES, page_features
from broadsheet.methods.zones.perceptron import Perceptron
from broadsheet.methods.zones.segmenters import SEGMENTERS
from broadsheet.regions.assemble import Shape, layout_from_straight
from broadsheet.settings import Settings

_CELL = 2
_RULE_ASPECT = 10


class Zones(Method):
    def __init__(self, settings: Settings, model: ModelFile) -> None:
        super().__init__(settings)
        self._segmenter = SEGMENTERS[settings.method]
        with model_content(model, settings.method) as content:
            self._perceptron = Perceptron(
                **{name: np.array(value, float) for name, value in content["perceptron"].items()}
            )
            self._perceptron.output(np.zeros((1, len(FEATURES))))

    def working_sheet(self, page: Page) -> Sheet:
        return working_sheet(page)

    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        assert sheet.to_page is not None
        ink = binarize(sheet.grey)
        zones = self._segmenter(ink)
        outputs = self._perceptron.output(page_features(ink, zones)).clip(0, 1)
        shapes = [
            Shape(TEXT if output > 0.5 else _non_text(zone), zone / _CELL, max(output, 1 - output))
            for zone, output in zip(zones, outputs)
        ]
        return layout_from_straight(
            shapes, sheet.to_page * [_CELL, _CELL, 1], sheet.width, sheet.height, self.settings.direction
        )


def _non_text(zone: np.ndarray) -> int:
    """The paper has one class for all that is not text; Broadsheet has two."""
    short, long = np.sort(np.ptp(zone, axis=0))
    return RULE if short < PITCH and long > _RULE_ASPECT * short else PICTURE
