"""Haji and Katebi's instances: 8×8 blocks, each text if more than half of its pixels are."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from broadsheet.errors import UsageError
from broadsheet.evaluation.truth import UNJUDGED, TruthPage, paint, truth_scan
from broadsheet.layout import TEXT
from broadsheet.methods.dct.features import BLOCK, working_grey
from broadsheet.methods.grid import blocks_of

INSTANCES = 100_000


@dataclass(frozen=True)
class Blocks:
    strip: np.ndarray  # the blocks' pixels one below another, as an image 8 pixels wide
    is_text: np.ndarray


def with_text(pages: Sequence[TruthPage]) -> list[TruthPage]:
    labelled = [page for page in pages if TEXT in page.labelled]
    if not labelled:
        raise UsageError("None of the pages has its text labelled.")
    return labelled


def sample_blocks(pages: Iterable[TruthPage], sizes: Counter[str], rng: np.random.Generator) -> Blocks:
    """About INSTANCES blocks, equally many from each set. `sizes` counts each set's pages."""
    pixels, labels = [], []
    for page in pages:
        with truth_scan(page) as scan:
            grey = working_grey(scan)
        classes = blocks_of(paint(page.outlines, grey.shape)[0], BLOCK).reshape(-1, BLOCK**2)
        judged = rng.permutation(np.flatnonzero((classes != UNJUDGED).all(axis=1)))
        drawn = judged[: INSTANCES // (len(sizes) * sizes[page.collection]) + 1]
        pixels.append(blocks_of(grey, BLOCK).reshape(-1, BLOCK, BLOCK)[drawn])
        labels.append((classes[drawn] == TEXT).sum(axis=1) > BLOCK**2 // 2)
    return Blocks(np.concatenate(pixels).reshape(-1, BLOCK), np.concatenate(labels))
