"""Rebuild the shipped model of `refined`, or train a trial one with some titles left out.

python -m jobs.train_model CORPUS pipeline/broadsheet/models/refined.onnx
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import torch

from broadsheet.training.examples import Example
from broadsheet.training.fit import CHECKPOINT_STEPS, Plan, fit
from broadsheet.training.model_file import to_model_file
from broadsheet.training.network import Network
from broadsheet.training.pretrained import RESNET, load_pretrained
from jobs.corpus import HELD_OUT, LATER_SHARES, SHARES, load_examples
from jobs.tables import arguments

RATE = 3e-3
# The first stage learns the large forms. The second starts from it, and learns detail at a lower rate.
STAGES = (Plan(10_000, RATE, SHARES, detailed=False), Plan(4000, RATE / 3, LATER_SHARES))


def train(
    examples: Sequence[Example], stages: Sequence[Plan], model: Path, pretrained: Path | None = None
) -> None:
    torch.manual_seed(stages[0].seed)
    network = Network()
    network.branch.load_imagenet(load_pretrained(RESNET, pretrained))
    for number, plan in enumerate(stages, 1):
        fit(
            network,
            examples,
            plan,
            model.with_suffix(f".{number}.checkpoint"),
            _printer(f"stage {number}", plan),
        )
    model.write_bytes(to_model_file(network, examples, stages[-1]))


def _printer(stage: str, plan: Plan) -> Callable[[int, float], None]:
    losses = []

    def report(step: int, loss: float) -> None:
        losses.append(loss)
        if step % CHECKPOINT_STEPS == 0:
            print(
                f"{stage}, step {step} of {plan.steps}, loss {np.mean(losses[-CHECKPOINT_STEPS:]):.4f}",
                flush=True,
            )

    return report


def one_thread() -> None:
    """With more, sums are taken in another order and a seed no longer fixes the result."""
    torch.set_num_threads(1)
    cv2.setNumThreads(1)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds train/ and weak/")
    parser.add_argument("model", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--hold-out", action="store_true", help="leave out the titles that settings are chosen on"
    )
    parser.add_argument(
        "--pretrained", type=Path, help="a folder of pretrained weights, instead of downloading"
    )
    args = parser.parse_args()
    one_thread()
    examples = load_examples(args.corpus, HELD_OUT if args.hold_out else (), args.pretrained)
    train(
        examples,
        [replace(plan, seed=2 * args.seed + n) for n, plan in enumerate(STAGES)],
        args.model,
        args.pretrained,
    )


if __name__ == "__main__":
    main()
