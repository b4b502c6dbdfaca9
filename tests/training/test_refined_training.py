from types import SimpleNamespace

import numpy as np
import pytest

import broadsheet
from broadsheet.evaluation.truth import read_truth
from broadsheet.files.location import Location
from broadsheet.layout import BACKGROUND, RULE, TEXT
from broadsheet.methods.models import shipped_model
from broadsheet.methods.refined.inputs import ink_of, texture_planes
from broadsheet.methods.refined.runtime import Model
from broadsheet.texture.glcm import glcm_features
from broadsheet.training.examples import ANY, bits, example_of
from broadsheet.training.samples import DRAWN, UNKNOWN_GUTTER
from broadsheet.training.split import split_by_title
from tests.pages import agreement, drawn, save_with_truth
from tests.processes import cli

torch = pytest.importorskip("torch", reason="the train extra is not installed")

from broadsheet.training import fit  # noqa: E402
from broadsheet.training.model_file import from_model_file  # noqa: E402
from broadsheet.training.network import Network  # noqa: E402
from broadsheet.training.pretrained import RESNET, load_pretrained  # noqa: E402


def test_the_8_bit_graph_agrees_with_the_weights_stored_beside_it():
    data = shipped_model("refined.onnx").data
    grey = drawn().grey[:512, :384]
    planes = texture_planes(glcm_features(grey, (8, 8)))
    with torch.no_grad():
        logits = from_model_file(data)(
            torch.from_numpy(ink_of(grey))[None, None], torch.from_numpy(planes)[None]
        )[0]
    expected = torch.cat([logits[:4].softmax(0), logits[4:].sigmoid()]).numpy()
    assert abs(Model(data, "shipped").predict(grey, planes) - expected).mean() < 0.01


def test_torch_plans_for_no_more_threads_than_openmp_allows(monkeypatch):
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    torch.set_num_threads(2)
    Network()
    assert torch.get_num_threads() == 1


def test_the_loss_sums_the_classes_still_possible():
    def loss(allowed):
        cell = torch.tensor([[[allowed]]], dtype=torch.uint8)
        return fit.partial_loss(torch.zeros(1, 5, 1, 1), cell, cell * 0 + UNKNOWN_GUTTER).item()

    assert [loss(bits(TEXT)), loss(bits(BACKGROUND, RULE)), loss(ANY)] == pytest.approx(
        [np.log(4), np.log(2), 0]
    )


def test_no_title_is_on_both_sides_of_the_split():
    pages = [SimpleNamespace(title=f"title {number % 7}") for number in range(70)]
    training, held_out = split_by_title(pages, 0.3, seed=1)
    assert (len(training), len(held_out)) == (50, 20)
    assert not {page.title for page in training} & {page.title for page in held_out}


def test_training_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    torch.set_num_threads(1)
    monkeypatch.setattr(fit, "CHECKPOINT_STEPS", 2)
    save_with_truth(tmp_path / "a.png", 0)
    examples, steps = [example_of(page) for page in read_truth(Location.of(tmp_path))], []
    plan = fit.Plan(3, 1e-3, {DRAWN: 0, "all": 1})
    for _ in range(2):
        fit.fit(Network(), examples, plan, tmp_path / "checkpoint", lambda step, loss: steps.append(step))
    assert steps == [1, 2, 3, 3]
    with pytest.raises(broadsheet.UsageError, match="other pages or settings"):
        fit.fit(Network(), examples * 2, plan, tmp_path / "checkpoint", print)


def test_pretrained_weights_come_from_a_folder(tmp_path):
    from safetensors.torch import save_file

    with pytest.raises(broadsheet.UsageError, match="are not at"):
        load_pretrained(RESNET, tmp_path)
    branch = Network().branch
    save_file(branch.state_dict() | {"conv1.weight": torch.ones(64, 3, 7, 7)}, tmp_path / "model.safetensors")
    branch.load_imagenet(load_pretrained(RESNET, tmp_path))
    assert torch.allclose(branch.conv1.weight, torch.tensor(-3 / 0.225))


def test_fine_tuning_needs_no_download_and_gives_a_model_that_runs(tmp_path):
    for seed, title in enumerate(["post", "post", "times"]):
        save_with_truth(tmp_path / f"truth/{title}/{seed}.png", seed)
    result = cli(
        "train",
        tmp_path / "truth",
        tmp_path / "ours.onnx",
        "--steps",
        2,
        env={"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path)},
    )
    assert result.returncode == 0, result.stderr
    assert "Training on 2 pages, validating on 1" in result.stdout and "after" in result.stdout
    assert (tmp_path / "ours.onnx").read_bytes() != shipped_model("refined.onnx").data
    assert broadsheet.segment(drawn().grey, model=tmp_path / "ours.onnx").stories
    assert (
        agreement(
            broadsheet.segment(drawn().grey, model=tmp_path / "ours.onnx").mask,
            broadsheet.segment(drawn().grey).mask,
        )
        > 0.9
    )


def test_a_users_own_roles_are_learnt_and_the_network_may_be_left_alone(tmp_path):
    """In this archive, a headline is marked as any other text is."""
    for seed in (6, 1):
        save_with_truth(tmp_path / f"{seed}.png", seed, stories=True)
        truth = tmp_path / f"{seed}.xml"
        truth.write_text(truth.read_text().replace('type="heading"', 'type="paragraph"'))
    (tmp_path / "pages.csv").write_text("image,measures\n6.png,stories\n1.png,stories\n")
    result = cli("train", tmp_path / "pages.csv", tmp_path / "ours.onnx", "--steps", 80, "--validation", 0)
    assert result.returncode == 0, result.stderr
    before, after = (
        broadsheet.segment(drawn(6).grey, model=model) for model in (None, tmp_path / "ours.onnx")
    )
    headlines = [sum(region.role == "headline" for region in layout.regions) for layout in (before, after)]
    assert headlines[1] <= headlines[0] - 2
    old, new = (
        from_model_file(data).state_dict()
        for data in (shipped_model("refined.onnx").data, (tmp_path / "ours.onnx").read_bytes())
    )
    assert all(torch.equal(old[name], new[name]) for name in old)
