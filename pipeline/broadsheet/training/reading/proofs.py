"""Labelled pages at the network's size: real ones, varied copies of them, and drawn ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.methods.base import Sheet
from broadsheet.methods.refined.inputs import levelled
from broadsheet.regions.raster import rectangle
from broadsheet.sheet.typesize import lines_per_page
from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page
from broadsheet.training.damage import damaged, scanner_border

_LINES = (75, 230)  # to a drawn page: from a small weekly to a dense broadsheet
_MODULAR_SHARE = 0.6  # real pages teach the classic style too


@dataclass(frozen=True)
class Label:
    """A true region. `role` is None where it is not judged."""

    outline: np.ndarray
    role: str | None
    story: int | None


@dataclass(frozen=True)
class Proof:
    grey: np.ndarray
    pitch: float
    labels: list[Label]  # in reading order, in pixels of `grey`


def real_proof(sheet: Sheet, labels: Sequence[Label]) -> Proof:
    """`labels` are in shares of the scan's width and height."""
    back = cv2.invertAffineTransform(sheet.to_source)
    size = np.array([sheet.width, sheet.height])
    moved = [replace(label, outline=label.outline * size @ back[:, :2].T + back[:, 2]) for label in labels]
    return Proof(sheet.grey, sheet.pitch, moved)


def drawn_proof(rng: np.random.Generator, stock: Stock) -> Proof:
    lines = np.exp(rng.uniform(*np.log(_LINES)))
    height = round(145 * np.sqrt(lines))
    width, pitch = round(height * rng.uniform(0.62, 0.8)), height / lines
    columns = int(np.clip(round(width / pitch / rng.uniform(14, 24)), 2, 9))
    style = "modular" if rng.random() < _MODULAR_SHARE else "classic"
    page = draw_page(rng, width, height, pitch, columns, stock, style=style)
    labels = [Label(rectangle(*part.box), part.role, part.story) for part in page.parts if part.role]
    pitch = height / (lines_per_page(page.grey) or lines)
    return varied(rng, Proof(page.grey, pitch, labels), severity=rng.choice([0.3, 0.8]), zoom=0.05)


def varied(rng: np.random.Generator, proof: Proof, severity: float = 0.45, zoom: float = 0.16) -> Proof:
    """The page at another size, a little askew, damaged, and perhaps with a scanner's border."""
    scale = np.exp(rng.uniform(-zoom, zoom) + rng.uniform(-0.07, 0.07, 2))
    size = np.maximum(np.rint(scale * proof.grey.shape[::-1]).astype(int), 1)
    margins = rng.integers(10, 70, 4) * (rng.random(4) < 0.7) * (rng.random() < 0.35)
    turn = cv2.getRotationMatrix2D(tuple(size / 2), rng.normal(0, 0.12), 1)
    turn[:, 2] += margins[[2, 0]]
    canvas = size + np.array([margins[2:].sum(), margins[:2].sum()])
    grey = cv2.resize(proof.grey, size, interpolation=cv2.INTER_CUBIC)
    grey = cv2.warpAffine(grey, turn, canvas, flags=cv2.INTER_CUBIC, borderValue=250)
    scanner_border(rng, grey, margins)
    labels = [
        replace(label, outline=label.outline * scale @ turn[:, :2].T + turn[:, 2]) for label in proof.labels
    ]
    return Proof(
        levelled(damaged(rng, grey, severity)), proof.pitch * scale[1] * rng.uniform(0.96, 1.04), labels
    )
