"""Training `refined` on a user's pages: its network from outlines, and its reader from stories."""

import time
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import torch

from broadsheet.errors import UsageError
from broadsheet.evaluation.names import MEASURES
from broadsheet.evaluation.truth import TruthPage
from broadsheet.methods import choose_model
from broadsheet.methods.refined.runtime import Model
from broadsheet.reading.reader import Reader
from broadsheet.settings import Settings
from broadsheet.training.defaults import FINE_TUNING, FROM_SCRATCH, READER_FINE_TUNING
from broadsheet.training.examples import example_of
from broadsheet.training.fit import Plan, fit
from broadsheet.training.model_file import from_model_file, to_model_file, with_reader
from broadsheet.training.network import Network
from broadsheet.training.pretrained import RESNET, load_pretrained
from broadsheet.training.reading.course import Course, teach
from broadsheet.training.reading.specimens import drawn_specimens, real_specimens
from broadsheet.training.request import Request, reading
from broadsheet.training.samples import DRAWN
from broadsheet.training.scrapbook import Scrapbook

_DRAWN_SHARE = 0.3  # keeps alive what the user's pages do not show
_MOST_COPIES, _MOST_DRAWN = 6, 60
_STEPS_A_SPECIMEN = 5  # with fewer, making another is not worth its time


def train(pages: Sequence[TruthPage], request: Request) -> bytes:
    outlined = [page for page in pages if page.measures is None or page.measures.intersection(MEASURES)]
    told = [page for page in pages if page.has_roles]
    if outlined:
        data = _train_network(outlined, request)
    elif told and request.start_from is not None:
        data = request.start_from
    else:
        raise UsageError(
            "The manifest's `measures` leave no page whose outlines the network may learn from. "
            f"Add one of {', '.join(MEASURES)} to them."
        )
    reader = _first_reader(request)
    if told:
        reader = _train_reader(told, Model(data, "the new model"), reader, request)
    return with_reader(data, reader)


def _train_network(pages: Sequence[TruthPage], request: Request) -> bytes:
    torch.manual_seed(request.seed)
    if request.start_from is None:
        network, (steps, rate) = Network(), FROM_SCRATCH
        network.branch.load_imagenet(load_pretrained(RESNET, request.pretrained))
    else:
        network, (steps, rate) = from_model_file(request.start_from), FINE_TUNING
    examples = [example_of(page) for page in reading(pages, request)]
    # Small sets are seen more often than their size alone would give them.
    weights = {name: size**0.5 for name, size in Counter(example.collection for example in examples).items()}
    shares = {name: (1 - _DRAWN_SHARE) * weight / sum(weights.values()) for name, weight in weights.items()}
    plan = Plan(
        request.steps or steps,
        rate,
        {DRAWN: _DRAWN_SHARE} | shares,
        request.seed,
        fresh=request.start_from is None,
    )
    fit(network, examples, plan, request.checkpoint, _reporter(request, "step", plan.steps))
    return to_model_file(network, examples, plan)


def _first_reader(request: Request) -> Reader:
    """That of the model to start from, or else the shipped one."""
    shipped = choose_model(Settings())
    assert shipped is not None
    readers = (Model(data, "the model").reader for data in (request.start_from, shipped.data) if data)
    return next(reader for reader in readers if reader)


def _train_reader(pages: Sequence[TruthPage], model: Model, start: Reader, request: Request) -> Reader:
    steps, rate = READER_FINE_TUNING
    course = Course(request.steps or steps, rate, _DRAWN_SHARE, request.seed)
    rng, wanted = np.random.default_rng(request.seed), course.steps // _STEPS_A_SPECIMEN
    copies, drawn = min(wanted // len(pages), _MOST_COPIES), min(wanted // 2 + 1, _MOST_DRAWN)
    specimens = [one for page in reading(pages, request) for one in real_specimens(model, page, copies, rng)]
    specimens += drawn_specimens(model, Scrapbook([]).stock(), drawn, rng)
    return teach(specimens, course, start, _reporter(request, "roles and links, step", 2 * course.steps))


def _reporter(request: Request, what: str, steps: int) -> Callable[[int, float], None]:
    times: list[float] = []

    def report(step: int, loss: float) -> None:
        times.append(time.monotonic())
        minutes = (times[-1] - times[0]) / len(times) * (steps - step) / 60
        request.progress(step, steps, f"{what} {step} of {steps}, loss {loss:.3f}, {minutes:.0f} min left")

    return report
