"""How well regions match the truth. Every measure is a ratio of counts, so pages can be pooled.

text     F1 over ink, so that tight and loose outlines score alike
area     intersection over union of the text regions
columns  share of body ink that OCR would read in order: its region neither cuts its column nor joins another
picture  F1 over area
rule     F1 over ink, with a tolerance
kept     where text is unlabelled: share of the ink outside pictures that lies in text or a rule
"""

from collections.abc import Iterable, Sequence

import cv2
import numpy as np

from broadsheet.evaluation.names import MEASURES, READING_MEASURES
from broadsheet.evaluation.truth import UNJUDGED, Outline, TruthPage, paint
from broadsheet.layout import BACKGROUND, CLASSES, PICTURE, RULE, TEXT, Region
from broadsheet.methods.base import Page, resized
from broadsheet.regions.morphology import dilated

__all__ = ["LONG_SIDE", "MEASURES", "Counts", "count_page", "ink_of", "outlines_of", "pooled"]

LONG_SIDE = 2000  # pages are compared at this size
_INK_CONTRAST, _INK_WINDOW = 0.88, 41
_RULE_TOLERANCE = 3
_BODY_HEIGHT = 0.02  # of the page: lower regions are headings
_SAME_LINES = 0.8
_MARGIN = 0.06

Counts = dict[str, tuple[float, float]]  # numerator and denominator


def ink_of(page: Page) -> np.ndarray:
    """Pixels clearly darker than their surroundings, at the size for comparing."""
    grey = resized(page, LONG_SIDE, least=2)
    return grey < _INK_CONTRAST * cv2.blur(grey, (_INK_WINDOW, _INK_WINDOW))


def outlines_of(regions: Iterable[Region], width: int, height: int) -> list[Outline]:
    return [(CLASSES.index(region.kind), np.array(region.polygon) / (width, height)) for region in regions]


def count_page(truth: TruthPage, outlines: list[Outline], ink: np.ndarray) -> Counts:
    true, true_numbers = paint(truth.outlines, ink.shape)
    found, found_numbers = paint(outlines, ink.shape)
    found[true == UNJUDGED] = BACKGROUND
    counts: Counts = {}
    if TEXT in truth.labelled:
        wanted, got = true == TEXT, found == TEXT
        counts["text"] = _f1(wanted & ink, got & ink)
        counts["area"] = (_sum(wanted & got), _sum(wanted | got))
        counts["columns"] = _readable(true_numbers * (wanted & ink), found_numbers * got)
    else:
        inner = tuple(slice(round(_MARGIN * side), side - round(_MARGIN * side)) for side in ink.shape)
        other = (ink & (true == BACKGROUND))[inner]
        counts["kept"] = (_sum(other & ((found == TEXT) | (found == RULE))[inner]), _sum(other))
    if PICTURE in truth.labelled:
        counts["picture"] = _f1(true == PICTURE, found == PICTURE)
    if RULE in truth.labelled:
        counts["rule"] = _f1((true == RULE) & ink, (found == RULE) & ink, _RULE_TOLERANCE)
    return counts


def pooled(pages: Sequence[Counts]) -> dict[str, float]:
    """Each measure over all the pages. One that has nothing to count is left out."""
    totals = {
        name: np.sum([(0, 0)] + [page[name] for page in pages if name in page], axis=0)
        for name in (*MEASURES, *READING_MEASURES)
    }
    return {name: float(hits / total) for name, (hits, total) in totals.items() if total}


def _sum(mask: np.ndarray) -> int:
    return int(np.count_nonzero(mask))


def _f1(wanted: np.ndarray, got: np.ndarray, tolerance: int = 0) -> tuple[int, int]:
    near = 2 * tolerance + 1
    hits = _sum(wanted & dilated(got, near, near)) + _sum(got & dilated(wanted, near, near))
    return hits, _sum(wanted) + _sum(got)


def _readable(true: np.ndarray, found: np.ndarray) -> tuple[int, int]:
    """A true and a found region read alike if, in their common rows, each holds little other ink."""
    rows, columns = np.nonzero(true)
    wanted, got = true[rows, columns].astype(np.int64), found[rows, columns].astype(np.int64)

    def ink_in_row(numbers: np.ndarray) -> np.ndarray:
        """For each pixel, how many pixels of its region share its row."""
        _, index, sizes = np.unique(numbers * len(true) + rows, return_inverse=True, return_counts=True)
        return sizes[index]

    pairs = np.unique(wanted * 2**16 + got, return_inverse=True)[1]
    share = 1 / ink_in_row(pairs)  # summed over a pair's pixels, this counts each of its rows once
    whole = np.maximum(*(np.bincount(pairs, ink_in_row(numbers) * share) for numbers in (wanted, got)))
    alike = np.bincount(pairs) >= _SAME_LINES * whole
    body = (np.bincount(wanted, 1 / ink_in_row(wanted)) > _BODY_HEIGHT * len(true))[wanted]
    return _sum(body & alike[pairs] & (got > 0)), _sum(body)
