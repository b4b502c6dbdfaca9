"""Training the perceptron of `passing-window`, `xy-cut` and `rlsa`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from broadsheet.errors import UsageError
from broadsheet.evaluation.truth import TruthPage
from broadsheet.evaluation.zones import LabelledZones, labelled_zones
from broadsheet.methods.plain_model import dump_model
from broadsheet.methods.zones.perceptron import fit_perceptron
from broadsheet.training.request import Request, reading


def train(pages: Sequence[TruthPage], request: Request) -> bytes:
    zones = [labelled_zones(page, [request.method])[request.method] for page in reading(pages, request)]
    return model_from(pages, zones, request.method, request.seed)


def model_from(pages: Sequence[TruthPage], zones: Sequence[LabelledZones], method: str, seed: int) -> bytes:
    features, is_text, weights = weighted(pages, zones)
    if len(set(is_text)) < 2:
        raise UsageError("The truth must give both text zones and others to learn from.")
    return dump_model(method, {"perceptron": asdict(fit_perceptron(features, is_text, weights, seed))})


def weighted(pages: Sequence[TruthPage], zones: Sequence[LabelledZones]) -> tuple[np.ndarray, ...]:
    """A zone counts by its ink, as the paper scores by area; a large set does not drown a small one."""
    sizes = Counter(page.collection for page in pages)
    weights = [own.ink / max(own.page_ink, 1) / sizes[page.collection] for page, own in zip(pages, zones)]
    features, is_text = (
        np.concatenate([getattr(own, name) for own in zones]) for name in ("features", "is_text")
    )
    return features, is_text, np.concatenate(weights)
