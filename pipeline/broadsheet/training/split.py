"""Holding whole titles out, since a model always looks good on a title that it has seen."""

import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from broadsheet.evaluation.truth import TruthPage


def split_by_title(
    pages: Sequence[TruthPage], share: float, seed: int
) -> tuple[list[TruthPage], list[TruthPage]]:
    """Pages to train on, and about `share` of them to validate on. Of a lone title, pages are held out."""
    if share == 0 or len(pages) < 2:
        return list(pages), []
    groups = [page.title for page in pages]
    if len(set(groups)) == 1:
        warnings.warn(
            "All pages are of one title, so validation says nothing about other titles.", stacklevel=1
        )
        groups = [page.source.name for page in pages]
    sizes, wanted = Counter(groups), share * len(pages)
    held: set[str] = set()
    for group in np.random.default_rng(seed).permutation(sorted(sizes)).tolist():
        size = sum(sizes[name] for name in held)
        if abs(size + sizes[group] - wanted) < abs(size - wanted) and len(held) + 1 < len(sizes):
            held.add(group)
    held = held or {min(sizes, key=sizes.__getitem__)}
    return (
        [page for page, group in zip(pages, groups) if group not in held],
        [page for page, group in zip(pages, groups) if group in held],
    )
