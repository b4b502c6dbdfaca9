"""`broadsheet train`."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.options import Truth, option
from broadsheet.cli.output import count, say
from broadsheet.cli.progress import progress_display, tracked
from broadsheet.cli.scores import score_table
from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.methods import METHODS
from broadsheet.settings import DEFAULT_METHOD, Settings
from broadsheet.training.defaults import FINE_TUNING, FROM_SCRATCH

if TYPE_CHECKING:
    from broadsheet.evaluation.truth import TruthPage
    from broadsheet.methods.models import ModelFile


def train(
    truth: Truth,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="The model file to write.")],
    method: Annotated[str, typer.Option(metavar="M", help="A method that learns.")] = DEFAULT_METHOD,
    validation: Annotated[
        float, typer.Option(min=0, max=0.9, help="Share of pages held out, by title.")
    ] = 0.15,
    seed: Annotated[int, typer.Option(min=0, help="Fixes the split and the training.")] = 0,
    steps: Annotated[
        int | None,
        typer.Option(
            min=1, help=f"refined: {FINE_TUNING[0]} to fine-tune, {FROM_SCRATCH[0]:,} from scratch."
        ),
    ] = None,
    start_from: Annotated[
        str | None, option("FILE", "refined: fine-tune this, not the shipped model.")
    ] = None,
    from_scratch: Annotated[
        bool, typer.Option("--from-scratch", help="refined: start from ResNet-18 alone.")
    ] = False,
    pretrained: Annotated[
        Path | None, option("DIR", "refined: ResNet-18 from here, not Hugging Face.")
    ] = None,
    continuous: Annotated[bool, typer.Option("--continuous", help="dct-bayes: Gaussians, not bins.")] = False,
) -> None:
    """Train a model on your own PAGE XML, on the CPU. `run --model` uses it."""
    from broadsheet.evaluation.truth import read_truth
    from broadsheet.files.location import Location
    from broadsheet.methods import choose_model, load_method
    from broadsheet.methods.models import ModelFile
    from broadsheet.training.request import Request
    from broadsheet.training.split import split_by_title

    settings = Settings(method)
    before = choose_model(settings, start_from)
    if before is None:
        raise UsageError(f"The method '{method}' learns nothing, so there is nothing to train.")
    if method != "refined" and (steps or start_from or from_scratch or pretrained):
        raise UsageError(
            "--steps, --start-from, --from-scratch and --pretrained are for the method 'refined'."
        )
    if (from_scratch and start_from) or (pretrained and not from_scratch):
        raise UsageError("--pretrained goes with --from-scratch, and --start-from does not.")
    if continuous and method != "dct-bayes":
        raise UsageError("--continuous is for the method 'dct-bayes'.")
    if model.is_dir():
        raise UsageError(f"{model} is a folder. Give the name of the model file to write.")
    load_method(settings, before)
    trainer, checkpoint = _trainer(method), model.with_name(f"{model.name}.checkpoint")
    probe = Location.of(model.with_name(f".{model.name}.probe"))
    probe.write(b"")  # better to learn of an unwritable folder now than in an hour
    probe.delete()

    training, held_out = split_by_title(read_truth(Location.of(truth)), validation, seed)
    say(f"Training on {count(len(training), 'page')}, validating on {len(held_out)}.")
    with progress_display() as update:
        request = Request(
            method,
            seed,
            update,
            continuous,
            checkpoint,
            steps,
            None if from_scratch else before.data,
            pretrained,
        )
        after = ModelFile.of(str(model), trainer.train(training, request))
    Location.of(model).write(after.data)
    checkpoint.unlink(missing_ok=True)
    if held_out:
        _compare(settings, held_out, {"before": before, "after": after})
    say(f"Model: {model}. Use it with: broadsheet run INPUT OUT --method {method} --model {model}")


def _trainer(method: str) -> Any:
    try:
        return import_module(f"broadsheet.training.{METHODS[method].trainer}")
    except ModuleNotFoundError as error:
        raise BroadsheetError(
            f"Training '{method}' needs {error.name}. Install Broadsheet's `train` extra."
        ) from error


def _compare(settings: Settings, pages: list["TruthPage"], models: dict[str, "ModelFile"]) -> None:
    from broadsheet.evaluation.evaluate import score_method
    from broadsheet.evaluation.measures import pooled
    from broadsheet.methods import load_method

    rows = {}
    for name, model in models.items():
        scores = tracked(score_method(load_method(settings, model), pages), len(pages), "pages scored")
        rows[name] = pooled([score.counts for score in scores])
    say(score_table("held-out pages", rows))
