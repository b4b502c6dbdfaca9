"""Training `refined` on a user's pages."""

import time
from collections import Counter
from collections.abc import Sequence

import torch

from broadsheet.evaluation.truth import TruthPage
from broadsheet.training.examples import example_of
from broadsheet.training.fit import Plan, fit
from broadsheet.training.model_file import from_model_file, to_model_file
from broadsheet.training.network import Network
from broadsheet.training.pretrained import RESNET, load_pretrained
from broadsheet.training.request import Request, reading
from broadsheet.training.samples import DRAWN

FROM_SCRATCH = (10_000, 3e-3)  # steps and learning rate
FINE_TUNING = (600, 5e-4)
_DRAWN_SHARE = 0.3  # keeps alive what the user's pages do not show


def train(pages: Sequence[TruthPage], request: Request) -> bytes:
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
    times: list[float] = []

    def report(step: int, loss: float) -> None:
        times.append(time.monotonic())
        minutes = (times[-1] - times[0]) / len(times) * (plan.steps - step) / 60
        request.progress(
            step, plan.steps, f"step {step} of {plan.steps}, loss {loss:.3f}, {minutes:.0f} min left"
        )

    fit(network, examples, plan, request.checkpoint, report)
    return to_model_file(network, examples, plan)
