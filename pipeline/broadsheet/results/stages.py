"""The texture stages of one page, to look at."""

from dataclasses import dataclass

import numpy as np

from broadsheet.layout import CLASSES
from broadsheet.methods.base import Page
from broadsheet.methods.refined.inputs import texture_of, working_sheet
from broadsheet.texture.glcm import FEATURES, glcm_features


@dataclass(frozen=True, eq=False)
class TextureStages:
    grey: np.ndarray  # the straightened page at working size
    features: dict[str, np.ndarray]  # standardized, by block
    clusters: np.ndarray  # by block, numbered by rising entropy
    scores: dict[str, np.ndarray]  # each cluster's votes for a class
    classes: np.ndarray  # by block, as rank scoring names them


def texture_stages(page: Page) -> TextureStages:
    sheet = working_sheet(page)
    assert sheet.block is not None
    texture = texture_of(glcm_features(sheet.grey, sheet.block))
    features = dict(zip(FEATURES, texture.standardized.transpose(2, 0, 1)))
    return TextureStages(
        sheet.grey, features, texture.clusters, dict(zip(CLASSES, texture.scores.T)), texture.classes
    )
