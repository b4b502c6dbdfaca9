"""A segmenter's zones against the truth: to train the perceptron, and for the paper's two measures."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from broadsheet.evaluation.truth import UNJUDGED, TruthPage, paint, truth_scan
from broadsheet.layout import BACKGROUND, PICTURE, RULE, TEXT
from broadsheet.methods.zones.binarize import binarize, working_sheet
from broadsheet.methods.zones.features import page_features
from broadsheet.methods.zones.segmenters import SEGMENTERS
from broadsheet.regions.raster import paint_outlines


@dataclass(frozen=True)
class LabelledZones:
    """The zones whose class the truth tells. All amounts are ink pixels."""

    features: np.ndarray
    is_text: np.ndarray
    ink: np.ndarray
    page_ink: int  # in true regions
    merged: int  # in a zone where the other class, text or not, prevails
    missed: int  # in no zone
    found: int  # zones, labelled or not


def labelled_zones(page: TruthPage, segmenters: Iterable[str]) -> dict[str, LabelledZones]:
    with truth_scan(page) as scan:
        sheet = working_sheet(scan)
    assert sheet.to_page is not None
    ink, back = binarize(sheet.grey), np.linalg.inv(sheet.to_page[:, :2])
    straight = [
        (kind, (points * (sheet.width, sheet.height) - sheet.to_page[:, 2]) @ back.T / ink.shape[::-1])
        for kind, points in page.outlines
    ]
    classes, _ = paint(straight, ink.shape)
    return {name: label(ink, classes, SEGMENTERS[name](ink), TEXT in page.labelled) for name in segmenters}


def label(
    ink: np.ndarray, classes: np.ndarray, zones: list[np.ndarray], text_labelled: bool
) -> LabelledZones:
    kinds = UNJUDGED + 1
    pairs = paint_outlines(zones, ink.shape)[ink] * kinds + classes[ink]
    counts = np.bincount(pairs, minlength=(len(zones) + 1) * kinds).reshape(-1, kinds)
    text, other = counts[:, TEXT], counts[:, PICTURE] + counts[:, RULE]
    known = text + other + counts[:, BACKGROUND] * text_labelled
    told = np.flatnonzero(known[1:] > counts[1:].sum(axis=1) / 2)
    return LabelledZones(
        features=page_features(ink, zones)[told],
        is_text=(text > known / 2)[1:][told],
        ink=known[1:][told],
        page_ink=int((text + other).sum()) if text_labelled else int(ink.sum()),
        merged=int(np.minimum(text, other)[1:].sum()),
        missed=int(text[0] + other[0]),
        found=len(zones),
    )
