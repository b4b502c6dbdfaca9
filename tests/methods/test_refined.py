import subprocess

import cv2
import numpy as np
import onnx
import pytest

import broadsheet
from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.methods.models import shipped_model
from broadsheet.methods.refined.inputs import texture_planes
from broadsheet.methods.refined.runtime import Model
from broadsheet.texture.glcm import glcm_features
from broadsheet.training.optimize import optimize
from tests.pages import ROOT, agreement, drawn, true_mask

SEEDS = [2, 3, 5, 7]


def page_of(seed):
    return drawn(seed, 1100, 1500, 14, 4)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drawn_page_comes_out_as_it_was_set(seed):
    page = page_of(seed)
    layout = broadsheet.segment(page.grey)
    found, truth = cv2.resize(layout.mask, (1100, 1500), interpolation=cv2.INTER_NEAREST), true_mask(page)
    assert (found == truth)[(page.grey < 128) & np.isin(truth, (TEXT, PICTURE))].mean() > 0.95
    assert (cv2.dilate(np.uint8(found == RULE), np.ones((5, 5)))[truth == RULE]).mean() > 0.8


@pytest.mark.parametrize("degrees", [0, 3.5])
def test_no_block_joins_two_columns(degrees):
    page = page_of(6)
    turn = cv2.getRotationMatrix2D((550, 750), degrees, 0.93)
    layout = broadsheet.segment(cv2.warpAffine(page.grey, turn, (1100, 1500), borderValue=255))
    bodies = [
        box for kind, box in page.truth if kind == TEXT and box[3] - box[1] > 100 and box[2] - box[0] < 300
    ]
    columns = {}
    for x0, y0, x1, y1 in bodies:
        x, y = (turn @ [(x0 + x1) / 2, (y0 + y1) / 2, 1] / layout.scale).astype(int)
        columns.setdefault(layout.labels[y, x], set()).add((x0 + x1) // 2 * 4 // 1100)
    columns.pop(0, None)
    assert len(columns) >= 4 and all(len(places) == 1 for places in columns.values())


def test_a_scanners_border_is_background():
    framed = np.pad(page_of(3).grey, 70, constant_values=12)
    layout = broadsheet.segment(framed)
    border = round(60 / layout.scale)
    layout.mask[border:-border, border:-border] = 0
    assert not layout.mask.any()


def test_exposure_does_not_matter():
    grey = page_of(5).grey
    assert agreement(broadsheet.segment(grey).mask, broadsheet.segment(grey // 2 + 60).mask) > 0.98


def test_denser_type_gets_more_pixels():
    sizes = [broadsheet.segment(drawn(1, 1500, 2000, pitch, 3).grey).mask.size for pitch in (40, 9)]
    assert sizes[1] > 2.5 * sizes[0]


def test_the_shipped_model_fits_its_budget():
    assert len(shipped_model("refined.onnx").data) <= 12_000_000


@pytest.fixture(scope="module")
def format_1(tmp_path_factory):
    """The model that 0.2.0 shipped. It is too large to keep twice."""
    shown = subprocess.run(
        ["git", "show", "da0c96e:pipeline/broadsheet/models/refined.onnx"], cwd=ROOT, capture_output=True
    )
    if shown.returncode:
        pytest.skip("this copy has no git history")
    (path := tmp_path_factory.mktemp("model") / "old.onnx").write_bytes(shown.stdout)
    return path


def test_a_model_of_format_1_runs_and_gives_no_roles(format_1):
    old, new = (broadsheet.segment(drawn().grey, model=model) for model in (format_1, None))
    assert len(old.regions) > 5 and not old.stories and {region.role for region in old.regions} == {None}
    assert agreement(old.mask, new.mask) > 0.8


@pytest.mark.parametrize("height, width", [(64, 64), (321, 125)])
def test_the_optimized_graph_gives_what_the_plain_one_does(format_1, height, width):
    plain, grey = onnx.load(format_1), page_of(2).grey[200 : 200 + height, 90 : 90 + width]
    onnx.helper.set_model_props(plain, optimize(plain) | {"method": "refined", "format_version": "2"})
    planes = texture_planes(glcm_features(grey, (8, 8)))
    found, expected = (
        Model(data, "model").predict(grey, planes)
        for data in (plain.SerializeToString(), format_1.read_bytes())
    )
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_bad_models_are_refused_by_name(tmp_path):
    newer = onnx.load_from_string(shipped_model("refined.onnx").data)
    onnx.helper.set_model_props(newer, {"method": "refined", "format_version": "99"})
    onnx.save(newer, tmp_path / "newer.onnx")
    (tmp_path / "junk.onnx").write_text("junk")
    other = onnx.load_from_string(shipped_model("refined.onnx").data)
    del other.graph.node[:9]
    onnx.save(other, tmp_path / "other.onnx")
    causes = {
        "newer": "format 99",
        "junk": "not a model file",
        "other": "damaged",
        "absent": "does not exist",
    }
    for name, cause in causes.items():
        with pytest.raises(broadsheet.UsageError, match=f"{name}.onnx.*{cause}"):
            broadsheet.segment(drawn().grey, model=tmp_path / f"{name}.onnx")
