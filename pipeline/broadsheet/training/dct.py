"""Training `dct-tree` and `dct-bayes`."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from broadsheet.errors import UsageError
from broadsheet.evaluation.blocks import sample_blocks, with_text
from broadsheet.evaluation.truth import TruthPage
from broadsheet.methods.dct.classifiers import fit_bayes, fit_continuous_bayes, fit_trees
from broadsheet.methods.dct.features import dct_features
from broadsheet.methods.plain_model import dump_model
from broadsheet.training.request import Request, reading


def train(pages: Sequence[TruthPage], request: Request) -> bytes:
    pages, rng = with_text(pages), np.random.default_rng(request.seed)
    blocks = sample_blocks(reading(pages, request), Counter(page.collection for page in pages), rng)
    if len(set(blocks.is_text)) < 2:
        raise UsageError("The truth must give both text blocks and others to learn from.")
    fit = (
        fit_trees
        if request.method == "dct-tree"
        else fit_continuous_bayes
        if request.continuous
        else fit_bayes
    )
    return dump_model(request.method, fit(dct_features(blocks.strip)[:, 0], blocks.is_text, rng))
