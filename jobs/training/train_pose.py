"""Train the two models that tell which way print lies. See docs/scans.md.

python -m jobs.training.train_pose CORPUS FONTS... [--out FOLDER]
"""

import argparse
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np
import torch
from torch import nn

from broadsheet.sheet import pose
from jobs.training.pose_patches import Patches, from_corpus, from_drawn_pages, from_fonts, without_print

SHIPPED = Path(__file__).parents[2] / "pipeline/broadsheet/models"
WIDTHS = (16, 32, 48, 64)
BATCH = 128
# The shares of a batch that lie each way, in the order of the models' classes. VERTICAL is upright too.
EVERY_WAY, BOTH_ENDS = (0.34, 0.2, 0.17, 0.06, 0.09, 0.14), (0.5, 0.5)


def joined(*sources: Iterable[Patches]) -> tuple[np.ndarray, np.ndarray]:
    parts = list(chain(*sources))
    classes = np.concatenate([np.full(len(patches), kind) for patches, kind in parts])
    return np.concatenate([patches for patches, _ in parts]), classes


def posed(
    patches: np.ndarray, classes: np.ndarray, shares: tuple[float, ...], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Upright patches laid other ways, and the class that each then has."""
    values, ways = pose.standardized(patches), rng.choice(len(shares), len(patches), p=shares)
    for index, way in enumerate(ways):
        patch = values[index]
        if way == pose.SIDEWAYS:
            patch = np.rot90(patch if rng.random() < 0.7 else patch[:, ::-1], rng.choice([1, 3]))
        elif way == pose.NEGATIVE:
            patch = -np.rot90(patch, rng.choice([0, 0, 0, 1, 2, 3]))
        else:
            patch = (patch, patch[::-1, ::-1], patch[:, ::-1], patch[::-1])[way]
        values[index] = patch.copy()
    return values, np.where((classes == pose.NO_PRINT) | (ways == pose.UPRIGHT), classes, ways)


def new_network() -> nn.Sequential:
    layers: list[nn.Module] = []
    for before, after, (side, stride) in zip((1, *WIDTHS), WIDTHS, pose.LAYERS):
        layers += [nn.Conv2d(before, after, side, stride, bias=False), nn.BatchNorm2d(after), nn.ReLU(True)]
    return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(WIDTHS[-1], pose.CLASSES))


def folded(network: nn.Sequential) -> nn.Sequential:
    """The same function, without batch normalization."""
    layers: list[nn.Module] = []
    for layer in network.eval():
        if isinstance(layer, nn.BatchNorm2d) and isinstance(before := layers[-1], nn.Conv2d):
            layers[-1] = nn.utils.fuse_conv_bn_eval(before, layer)
        else:
            layers.append(layer)
    return nn.Sequential(*layers)


def fit(
    network: nn.Sequential,
    patches: np.ndarray,
    classes: np.ndarray,
    shares: tuple[float, ...],
    steps: int,
    rate: float,
) -> nn.Sequential:
    rng = np.random.default_rng(1)
    network.train().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, rate, total_steps=steps, pct_start=0.15)
    right = []
    for step in range(1, steps + 1):
        chosen = rng.integers(len(patches), size=BATCH)
        values, wanted = map(torch.from_numpy, posed(patches[chosen], classes[chosen], shares, rng))
        scores = network(values[:, None])
        optimizer.zero_grad()
        nn.functional.cross_entropy(scores, wanted).backward()
        optimizer.step()
        schedule.step()
        right.append(float((scores.argmax(1) == wanted).float().mean()))
        if step % 500 == 0:
            print(f"step {step}: {np.mean(right[-500:]):.3f} of patches right", flush=True)
    return folded(network)


def fit_ends(
    network: nn.Sequential, patches: np.ndarray, classes: np.ndarray, fonts: list[Path]
) -> nn.Sequential:
    """Narrow the first model to one question, on pages of which far fewer are in the Latin alphabet."""
    printed = patches[classes != pose.NO_PRINT][::2]
    patches = np.concatenate([printed, joined(from_drawn_pages(fonts, np.random.default_rng(2), 1200))[0]])
    return fit(network, patches, np.full(len(patches), pose.UPRIGHT), BOTH_ENDS, 20_000, 0.004)


def save(network: nn.Sequential, file: Path) -> None:
    """Each layer as a matrix over (row, column, channel), and a bias."""
    arrays = [values.detach().numpy() for values in network.parameters()]
    arrays[::2] = [np.moveaxis(weight, 1, -1).reshape(len(weight), -1).T for weight in arrays[::2]]
    np.savez(file, *(np.ascontiguousarray(array, np.float16) for array in arrays))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("fonts", type=Path, nargs="+", help="folders of fonts")
    parser.add_argument("--out", type=Path, default=SHIPPED)
    args = parser.parse_args()
    torch.manual_seed(0)
    fonts = sorted(file for folder in args.fonts for file in folder.rglob("*.[ot]t[fc]"))
    rng = np.random.default_rng(0)
    patches, classes = joined(
        from_corpus(args.corpus / "train", rng), from_fonts(fonts, rng, 1800), without_print(rng, 500)
    )
    network = fit(new_network(), patches, classes, EVERY_WAY, 12_000, 0.012)
    save(network, args.out / pose.MODEL)
    save(fit_ends(network, patches, classes, fonts), args.out / pose.ENDS_MODEL)


if __name__ == "__main__":
    main()
