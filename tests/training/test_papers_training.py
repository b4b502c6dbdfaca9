import json

import cv2
import pytest

import broadsheet
from broadsheet.layout import TEXT
from broadsheet.methods.models import shipped_model
from tests.pages import drawn, save_with_truth, true_mask
from tests.processes import cli


@pytest.mark.parametrize("options", [["lin-learnt"], ["xy-cut"], ["dct-tree"], ["dct-bayes", "--continuous"]])
def test_a_retrained_model_is_plain_data_and_finds_text(options, tmp_path):
    for seed in range(5):
        save_with_truth(tmp_path / f"truth/{seed}.png", seed)
    result = cli("train", tmp_path / "truth", tmp_path / "model.json", "--method", *options)
    assert result.returncode == 0, result.stderr
    content = json.loads((tmp_path / "model.json").read_text())
    assert (content["method"], content["format_version"]) == (options[0], 1)
    layout = broadsheet.segment(drawn(7).grey, options[0], model=tmp_path / "model.json")
    found = cv2.resize(layout.mask, (700, 960), interpolation=cv2.INTER_NEAREST)
    assert (found[(true_mask(drawn(7)) == TEXT) & (drawn(7).grey < 128)] == TEXT).mean() > 0.7
    assert (found == TEXT).mean() < 0.85


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"method": "rlsa"}, "for the method 'rlsa'"),
        ({"format_version": 2}, "Upgrade"),
        ({"edges": [[1], [2]]}, "damaged"),
    ],
)
def test_a_wrong_model_is_refused_by_name(change, words, tmp_path):
    (tmp_path / "ours.json").write_text(json.dumps(json.loads(shipped_model("dct-bayes.json").data) | change))
    with pytest.raises(broadsheet.UsageError, match=rf"ours\.json.*{words}"):
        broadsheet.segment(drawn().grey, "dct-bayes", model=tmp_path / "ours.json")
