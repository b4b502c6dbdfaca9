import numpy as np
import pytest

from broadsheet.layout import BACKGROUND, PICTURE, TEXT
from broadsheet.texture.analysis import analyse
from broadsheet.texture.cluster import cluster, quick_fit
from broadsheet.texture.glcm import glcm_features
from broadsheet.texture.rank import name_clusters, rank_scores
from broadsheet.texture.scaling import normalize, standardize
from broadsheet.texture.thorough import thorough_fit


def test_the_papers_worked_example():
    table_2 = np.array([[1, 7, 6], [8, 9, 5], [1, 8, 2], [7, 1, 6], [6, 8, 4]])
    table_4 = {TEXT: [3, 1, 1], PICTURE: [1, 1, 3], BACKGROUND: [1, 3, 1]}
    scores = rank_scores(table_2.T)
    assert {kind: scores[:, kind].tolist() for kind in table_4} == table_4
    assert name_clusters(scores).tolist() == [TEXT, BACKGROUND, PICTURE]


def test_standardization_uses_the_sample_deviation_and_bears_a_constant():
    standardized = standardize(np.array([[1.0, 7], [2, 7], [3, 7]]))
    assert standardized.tolist() == [[-1, 0], [0, 0], [1, 0]]
    assert normalize(standardized).tolist() == [[0, 0], [0.5, 0], [1, 0]]


@pytest.mark.parametrize("shape", [(1, 1), (8, 8), (33, 65)])
def test_blank_paper_is_background(shape):
    texture = analyse(glcm_features(np.full(shape, 230, np.uint8), (8, 8)), quick_fit)
    assert np.isfinite(texture.standardized).all()
    assert (texture.classes == BACKGROUND).all()


def test_two_distinct_blocks_are_paper_and_text():
    busy = np.random.default_rng(0).integers(256, size=(8, 8), dtype=np.uint8)
    grey = np.hstack([busy, np.full((8, 8), 255, np.uint8), busy])
    assert analyse(glcm_features(grey, (8, 8)), thorough_fit).classes.tolist() == [[TEXT, BACKGROUND, TEXT]]


@pytest.mark.parametrize("fit", [quick_fit, thorough_fit])
def test_three_clouds_are_found_in_the_order_of_their_entropy_and_always_alike(fit):
    rng = np.random.default_rng(0)
    truth = rng.integers(3, size=900)
    assert (cluster(truth[:, None] / 2 + rng.normal(0, 0.03, (900, 5)), fit, 300)[0] == truth).all()
    shapeless = rng.random((900, 5))
    assert (cluster(shapeless, fit)[1] == cluster(shapeless, fit)[1]).all()
