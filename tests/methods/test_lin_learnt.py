import json

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor

import broadsheet
from broadsheet.evaluation.papers import confusion, lin_rates
from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.methods.lin_learnt.cleanup import CELL, find_shapes, whole_pictures
from broadsheet.methods.lin_learnt.clusters import CLUSTERS, TRAITS, cluster_page, describe
from broadsheet.methods.lin_learnt.forest import Forest, fit_forest
from broadsheet.methods.models import shipped_model
from broadsheet.synthetic.journal import draw_journal
from broadsheet.texture.glcm import glcm_features


def test_it_finds_the_text_and_the_photograph_of_a_drawn_article():
    page = draw_journal(1, 1400)
    counts = confusion(page.classes, broadsheet.segment(page.grey, "lin-learnt").mask, (16, 16))
    assert lin_rates(counts, [TEXT])[0] > 0.94 and lin_rates(counts, [PICTURE])[0] > 0.5
    assert lin_rates(counts, [TEXT, PICTURE])[1] < 0.3


@pytest.mark.parametrize("seed", range(8))
def test_every_cluster_has_blocks_and_finite_traits(seed):
    rng = np.random.default_rng(seed)
    grey = rng.integers(0, 256 if seed % 2 else 1, rng.integers(1, 200, 2), np.uint8)
    features = glcm_features(grey, (8, 8))
    clusters = cluster_page(describe(features, grey, 8), features)
    count = len(clusters.traits)
    assert clusters.labels.shape == features.shape[:2] and count <= CLUSTERS
    assert np.unique(clusters.labels).tolist() == list(range(count))
    assert clusters.traits.shape == (count, TRAITS) and np.isfinite(clusters.traits).all()
    assert clusters.traits[:, -1].sum() == pytest.approx(1)


def test_the_plain_forest_answers_as_scikit_learn_does(monkeypatch):
    fitted, fit = [], ExtraTreesRegressor.fit
    monkeypatch.setattr(
        ExtraTreesRegressor, "fit", lambda self, *data: fitted.append(self) or fit(self, *data)
    )
    rng = np.random.default_rng(0)
    traits, others = rng.integers(0, 9, (2, 300, 6)).astype(np.float32)
    content = fit_forest(traits, (traits[:, 0] > traits[:, 3]) * 1.0, rng.random(300), seed=0)
    np.testing.assert_allclose(Forest(content, 6).shares(others), fitted[0].predict(others), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [("left", 0), ("right", 10**6), ("left", 1.5), ("trait", TRAITS), ("value", None), ("roots", -1)],
)
def test_a_damaged_forest_is_refused_by_name(name, value, tmp_path):
    content = json.loads(shipped_model("lin-learnt.json").data)
    content["picture"][name][0] = value
    (tmp_path / "ours.json").write_text(json.dumps(content))
    with pytest.raises(broadsheet.UsageError, match=r"ours\.json.*damaged"):
        broadsheet.segment(np.zeros((50, 50), np.uint8), "lin-learnt", model=tmp_path / "ours.json")


def test_a_picture_needs_a_sure_part_and_is_a_box_unless_text_runs_round_it():
    chance, text = np.zeros((2, 60, 60), np.float32)
    chance[10:50, 10:50], chance[30:50, 30:50] = 0.35, 0
    assert whole_pictures(chance, text) == []
    chance[12:22, 12:22] = 0.9
    assert [len(outline) for outline in whole_pictures(chance, text)] == [4]
    text[30:50, 30:50] = 1
    assert [len(outline) > 4 for outline in whole_pictures(chance, text)] == [True]


@pytest.mark.parametrize("ruled", [False, True])
def test_columns_are_parted_at_a_gutter_narrower_than_a_block(ruled):
    grey = np.full((400, 400), 250, np.uint8)
    for top in range(40, 360, 12):
        grey[top : top + 7, 40:360] = np.random.default_rng(top).choice([20, 250], (7, 320))
    grey[:, 197:204] = 250
    grey[40:360, 200] = 20 if ruled else 250
    text = np.pad(np.ones((40, 40), np.float32), 5)
    shapes = find_shapes(text, np.zeros_like(text), grey, 8, 12)
    assert [shape.kind for shape in shapes] == [TEXT, TEXT] + [RULE] * ruled
    left, right = sorted((shape.outline[:, 0] * CELL for shape in shapes[:2]), key=min)
    assert 190 <= left.max() <= right.min() <= 210
