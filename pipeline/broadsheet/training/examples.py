"""A labelled page as training sees it: for each pixel, the set of classes that it may be."""

from dataclasses import dataclass

import numpy as np

from broadsheet.evaluation.truth import TruthPage, paint, truth_scan
from broadsheet.layout import BACKGROUND, CLASSES, TEXT
from broadsheet.methods.base import Page, count_lines, resized
from broadsheet.methods.refined.inputs import levelled, side_for

ANY = (1 << len(CLASSES)) - 1
_HEADROOM = 1.3  # pages are kept larger than they are read, so that enlarging them stays sharp


@dataclass
class Example:
    grey: np.ndarray
    allowed: np.ndarray  # a bit for each class
    numbers: np.ndarray  # of the region at each pixel
    columns_known: bool  # whether text regions are outlined, so that their sides are gutters
    scale: float = 1  # from these pixels to the network's
    pitch: float = 0
    title: str = ""
    collection: str = ""


def bits(*classes: int) -> int:
    return sum(1 << kind for kind in set(classes))


def unlabelled_example(page: Page, title: str, collection: str) -> Example:
    lines = count_lines(page)
    side = side_for(page, lines)
    kept = min(round(side * _HEADROOM), max(page.width, page.height))
    grey = levelled(resized(page, kept))
    allowed, numbers = np.full(grey.shape, ANY, np.uint8), np.zeros(grey.shape, np.uint16)
    return Example(grey, allowed, numbers, False, side / kept, kept / lines, title, collection)


def example_of(truth: TruthPage) -> Example:
    with truth_scan(truth) as scan:
        example = unlabelled_example(scan, truth.title, truth.collection)
    classes, example.numbers = paint(truth.outlines, example.grey.shape)
    outside = ANY & ~bits(*truth.labelled) | bits(BACKGROUND)
    example.allowed = np.array([outside, *map(bits, range(1, len(CLASSES))), ANY], np.uint8).take(classes)
    example.columns_known = TEXT in truth.labelled
    return example
