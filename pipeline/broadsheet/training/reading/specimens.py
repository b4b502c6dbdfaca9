"""Labelled pages as the reader meets them: after the network of pixels, and surveyed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from broadsheet.evaluation.parts import UNSURE
from broadsheet.evaluation.truth import TruthPage, truth_scan
from broadsheet.methods.refined.inputs import BLOCK, CELL, GUTTER, texture_planes, working_sheet
from broadsheet.methods.refined.runtime import Model
from broadsheet.reading.survey import Survey, survey
from broadsheet.synthetic.forme import Stock
from broadsheet.texture.glcm import glcm_features
from broadsheet.training.reading.proofs import Label, Proof, drawn_proof, real_proof, varied

DRAWN = ""  # the title of a drawn page


@dataclass(frozen=True)
class Specimen:
    page: Survey
    labels: list[Label]
    title: str


def real_specimens(
    model: Model, truth: TruthPage, copies: int, rng: np.random.Generator
) -> Iterator[Specimen]:
    """The page itself, and then varied copies of it."""
    labels = [
        Label(part.outline, None if part.role == UNSURE else part.role, part.story)
        for part in truth.parts
        if part.role
    ]
    with truth_scan(truth) as scan:
        original = real_proof(working_sheet(scan), labels)
    for copy in range(copies + 1):
        proof = varied(rng, original) if copy else original
        yield specimen_of(proof, chances_of(model, proof), truth.title)


def drawn_specimens(model: Model, stock: Stock, count: int, rng: np.random.Generator) -> Iterator[Specimen]:
    for _ in range(count):
        proof = drawn_proof(rng, replace(stock, clipping=None))  # the roles in real print are not known
        yield specimen_of(proof, chances_of(model, proof), DRAWN)


def chances_of(model: Model, proof: Proof) -> np.ndarray:
    return model.predict(proof.grey, texture_planes(glcm_features(proof.grey, (BLOCK, BLOCK))))


def specimen_of(proof: Proof, chances: np.ndarray, title: str) -> Specimen:
    side = chances[GUTTER].copy()  # so that the other planes can be freed
    return Specimen(survey(proof.grey, chances[:GUTTER], side, proof.pitch, CELL), proof.labels, title)
