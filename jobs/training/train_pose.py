"""Train the model that tells which way print lies. See docs/scans.md.

python -m jobs.training.train_pose CORPUS FONTS... [--out FILE]
"""

import argparse
from itertools import chain
from pathlib import Path

import numpy as np
import torch
from torch import nn

from broadsheet.sheet import pose
from jobs.training.pose_patches import from_corpus, from_fonts, without_print

SHIPPED = Path(__file__).parents[2] / "pipeline/broadsheet/models" / pose.MODEL
WIDTHS = (16, 32, 48, 64)
BATCH = 128
# The shares of a batch that lie each way, in the order of the model's classes. VERTICAL is upright too.
SHARES = (0.34, 0.2, 0.17, 0.06, 0.09, 0.14)


def gather(corpus: Path, folders: list[Path], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    fonts = sorted(file for folder in folders for file in folder.rglob("*.[ot]t[fc]"))
    parts = list(
        chain(from_corpus(corpus / "train", rng), from_fonts(fonts, rng, 1800), without_print(rng, 500))
    )
    classes = np.concatenate([np.full(len(patches), kind) for patches, kind in parts])
    return np.concatenate([patches for patches, _ in parts]), classes


def posed(
    patches: np.ndarray, classes: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Upright patches laid every way, and the class that each then has."""
    values, ways = pose.standardized(patches), rng.choice(len(SHARES), len(patches), p=SHARES)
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


def fit(patches: np.ndarray, classes: np.ndarray, steps: int, rng: np.random.Generator) -> nn.Sequential:
    layers: list[nn.Module] = []
    for before, after, (side, stride) in zip((1, *WIDTHS), WIDTHS, pose.LAYERS):
        layers += [nn.Conv2d(before, after, side, stride, bias=False), nn.BatchNorm2d(after), nn.ReLU(True)]
    network = nn.Sequential(
        *layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(WIDTHS[-1], pose.CLASSES)
    )
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.012, total_steps=steps, pct_start=0.15)
    right = []
    for step in range(1, steps + 1):
        chosen = rng.integers(len(patches), size=BATCH)
        values, wanted = map(torch.from_numpy, posed(patches[chosen], classes[chosen], rng))
        scores = network(values[:, None])
        optimizer.zero_grad()
        nn.functional.cross_entropy(scores, wanted).backward()
        optimizer.step()
        schedule.step()
        right.append(float((scores.argmax(1) == wanted).float().mean()))
        if step % 500 == 0:
            print(f"step {step}: {np.mean(right[-500:]):.3f} of patches right", flush=True)
    return network.eval()


def save(network: nn.Sequential, file: Path) -> None:
    """Each layer as a matrix over (row, column, channel) and a bias, with batch normalization folded in."""
    layers = [nn.utils.fuse_conv_bn_eval(network[3 * n], network[3 * n + 1]) for n in range(len(WIDTHS))]  # type: ignore[type-var,arg-type]
    arrays = []
    for layer in (*layers, network[-1]):
        weight, bias = (values.detach().numpy() for values in layer.parameters())
        arrays += [np.moveaxis(weight, 1, -1).reshape(len(bias), -1).T, bias]
    np.savez(file, *(np.ascontiguousarray(array, np.float16) for array in arrays))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("fonts", type=Path, nargs="+", help="folders of fonts")
    parser.add_argument("--out", type=Path, default=SHIPPED)
    parser.add_argument("--steps", type=int, default=12_000)
    args = parser.parse_args()
    torch.manual_seed(0)
    patches, classes = gather(args.corpus, args.fonts, np.random.default_rng(0))
    save(fit(patches, classes, args.steps, np.random.default_rng(1)), args.out)


if __name__ == "__main__":
    main()
