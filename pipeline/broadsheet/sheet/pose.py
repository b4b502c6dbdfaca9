"""Which way the print in a small patch lies. Networks of 22,000 weights say so: see docs/scans.md."""

from functools import cache
from importlib.resources import files

import cv2
import numpy as np

MODEL = "pose.npz"
# Several scripts look like the Latin alphabet on its head. This one is asked nothing but which end is up.
ENDS_MODEL = "pose-ends.npz"
PATCH = 40  # pixels along a side
PITCH = 11  # of the lines in a patch. The model has seen 7 to 25
LAYERS = ((5, 2), (3, 2), (3, 1), (1, 1))  # each convolution's side and stride
CLASSES = 8
# VERTICAL is upright writing in columns, and NEGATIVE is light print whichever way it lies.
UPRIGHT, UPSIDE_DOWN, MIRRORED, FLIPPED, SIDEWAYS, NEGATIVE, VERTICAL, NO_PRINT = range(CLASSES)
_BATCH = 32  # patches whose windows still fit in the processor's cache


def patches_at(grey: np.ndarray, places: np.ndarray, pitch: float) -> np.ndarray:
    """(n, PATCH, PATCH) around the (x, y) `places`, for print whose lines are `pitch` pixels apart."""
    side = min(round(PATCH * pitch / PITCH), *grey.shape)
    corners = np.clip(places - side / 2, 0, np.subtract(grey.shape[::-1], side)).astype(int)
    # Interpolating to twice the size and averaging is as good as INTER_AREA, in a tenth of the time.
    fine = 2 * PATCH if side > 1.3 * PATCH else PATCH
    cut = [cv2.resize(grey[y : y + side, x : x + side], (fine, fine)) for x, y in corners.tolist()]
    if not cut:
        return np.empty((0, PATCH, PATCH), np.uint8)
    return cv2.resize(np.vstack(cut), (PATCH, PATCH * len(cut)), interpolation=cv2.INTER_AREA).reshape(
        -1, PATCH, PATCH
    )


def standardized(patches: np.ndarray) -> np.ndarray:
    """Exposure says nothing about pose. The negative of a patch is then its negation."""
    values = patches.astype(np.float32, order="C")
    values -= values.mean(axis=(1, 2), keepdims=True)
    return values / (np.sqrt(np.square(values).mean(axis=(1, 2), keepdims=True)) + 0.5)


def chances(patches: np.ndarray, model: str = MODEL) -> np.ndarray:
    """(n, CLASSES): how likely each of the uint8 patches is to be of each class."""
    batches = [_forward(patches[start : start + _BATCH], model) for start in range(0, len(patches), _BATCH)]
    return np.concatenate(batches) if batches else np.empty((0, CLASSES))


def _forward(patches: np.ndarray, model: str) -> np.ndarray:
    *convolutions, (last_weight, last_bias) = _layers(model)
    values = standardized(patches).reshape(*patches.shape, 1)
    for (weight, bias), (side, stride) in zip(convolutions, LAYERS):
        count, size, _, channels = values.shape
        size, (patch, row, column, channel) = (size - side) // stride + 1, values.strides
        shape = (count, size, size, side, side * channels)
        windows = np.ndarray(
            shape, np.float32, values, 0, (patch, stride * row, stride * column, row, channel)
        )
        values = windows.reshape(-1, len(weight)) @ weight
        values += bias
        values = np.maximum(values, 0, out=values).reshape(count, size, size, -1)
    scores = values.mean(axis=(1, 2)) @ last_weight + last_bias
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


@cache
def _layers(model: str) -> list[tuple[np.ndarray, np.ndarray]]:
    with (files("broadsheet") / "models" / model).open("rb") as stream, np.load(stream) as stored:
        arrays = [stored[name].astype(np.float32) for name in stored.files]
    return list(zip(arrays[::2], arrays[1::2]))
