import numpy as np
import pytest

from broadsheet.methods.dct.classifiers import fit_bayes, fit_continuous_bayes, fit_trees, text_probability
from broadsheet.methods.dct.features import dct_features
from broadsheet.methods.dct.method import smooth


def test_positions_count_from_one_row_by_row():
    def wave(frequency):
        return np.cos((2 * np.arange(8) + 1) * frequency * np.pi / 16) / 2

    # Position 12 is the second row's fourth coefficient, and the fourth of the 18.
    np.testing.assert_allclose(
        dct_features(100 * np.outer(wave(1), wave(3)))[0, 0], 100 * np.eye(18)[3], atol=1e-4
    )


def test_the_papers_own_model_for_its_first_two_features():
    content = {
        "form": "discrete",
        "edges": [[-15.8, -0.7, 0.8, 16.1], [-13.1, -0.4, 0.3, 11.3]],
        "likelihoods": [
            [[0.0938, 0.2496, 0.3212, 0.2462, 0.0893], [0.0821, 0.2458, 0.3475, 0.2274, 0.0972]],
            [[0.3199, 0.1496, 0.0687, 0.1369, 0.3250], [0.3116, 0.1656, 0.0490, 0.1428, 0.3309]],
        ],
    }
    odds = np.array([0.3199 * 0.3309 / (0.0938 * 0.0972), 0.0687 * 0.1656 / (0.3212 * 0.2458)])
    # A value on an edge belongs to the bin below it.
    np.testing.assert_allclose(
        text_probability(content, np.array([[-15.8, 20], [0.8, -0.4]])), odds / (1 + odds)
    )


def test_the_m_estimate_leaves_no_bin_at_zero():
    content = fit_bayes(np.arange(10.0)[:, None], np.arange(10) >= 8, np.random.default_rng(0))
    np.testing.assert_allclose(content["likelihoods"][1, 0], np.array([0.2, 0.2, 0.2, 0.2, 2.2]) / 3)


@pytest.mark.parametrize("fit", [fit_trees, fit_bayes, fit_continuous_bayes])
def test_each_classifier_tells_busy_blocks_from_quiet_ones(fit):
    rng = np.random.default_rng(0)
    is_text = rng.random(3000) < 0.5
    features = rng.normal(size=(3000, 18)) * np.where(is_text, 30, 1)[:, None]
    content = fit(features[:2000], is_text[:2000], rng)
    assert ((text_probability(content, features[2000:]) > 0.5) == is_text[2000:]).mean() > 0.97


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["000", "010", "000"], ["000"] * 3),
        (["111", "101", "111"], ["111"] * 3),
        (["01", "11"], ["11", "11"]),
    ],
)
def test_the_smoothing_rules(before, after):
    blocks = np.array([list(row) for row in before]) == "1"
    assert ["".join(map(str, row)) for row in smooth(blocks, 1).astype(int)] == after
