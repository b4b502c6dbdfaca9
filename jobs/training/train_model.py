"""Rebuild the network of `refined`, or a trial one with some titles left out. `train_reader` comes next.

python -m jobs.training.train_model CORPUS pipeline/broadsheet/models/refined.onnx
"""

import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import torch

from broadsheet.training.defaults import FROM_SCRATCH
from broadsheet.training.examples import Example
from broadsheet.training.fit import CHECKPOINT_STEPS, Plan, fit
from broadsheet.training.model_file import to_model_file
from broadsheet.training.network import Network
from broadsheet.training.pretrained import RESNET, load_pretrained
from jobs.figures.tables import arguments
from jobs.training.corpus import HELD_OUT, SHARES, load_examples

STEPS, RATE = FROM_SCRATCH


def train(examples: Sequence[Example], plan: Plan, model: Path, pretrained: Path | None = None) -> None:
    torch.manual_seed(plan.seed)
    network = Network()
    network.branch.load_imagenet(load_pretrained(RESNET, pretrained))
    losses, started = [], time.monotonic()

    def report(step: int, loss: float) -> None:
        losses.append(loss)
        if step % CHECKPOINT_STEPS == 0:
            recent = np.mean(losses[-CHECKPOINT_STEPS:])
            print(
                f"step {step} of {plan.steps}, loss {recent:.4f}, {time.monotonic() - started:.0f} s",
                flush=True,
            )

    fit(network, examples, plan, model.with_suffix(".checkpoint"), report)
    model.write_bytes(to_model_file(network, examples, plan))


def one_thread() -> None:
    """With more, sums are taken in another order and a seed no longer fixes the result."""
    torch.set_num_threads(1)
    cv2.setNumThreads(1)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds train/ and weak/")
    parser.add_argument("model", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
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
    train(examples, Plan(args.steps, RATE, SHARES, args.seed), args.model, args.pretrained)


if __name__ == "__main__":
    main()
