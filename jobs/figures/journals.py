"""Sets of pages drawn like the papers' own, for their experiments."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from broadsheet.archive.source import Source
from broadsheet.evaluation.truth import TruthPage
from broadsheet.files.location import Location
from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.regions.raster import rectangle
from broadsheet.synthetic.journal import GREY_PAPER, SCREENED, WHITE_PAPER, draw_journal

Labelled = list[tuple[np.ndarray, np.ndarray]]  # each page's pixels, and their true classes

PAGES = 8
SCANNERS = {"grey paper": GREY_PAPER, "white paper": WHITE_PAPER, "white, screened": SCREENED}


def drawn_scans(long_side: int) -> dict[str, Labelled]:
    """The same pages through each scanner."""
    drawn = {name: [draw_journal(n, long_side, own) for n in range(PAGES)] for name, own in SCANNERS.items()}
    return {name: [(page.grey, page.classes) for page in pages] for name, pages in drawn.items()}


@contextmanager
def drawn_truth(long_side: int) -> Iterator[tuple[list[TruthPage], list[TruthPage]]]:
    """Files of pages on grey paper: some to train on, and others to score."""
    with tempfile.TemporaryDirectory() as folder:
        pages = []
        for seed in range(2 * PAGES):
            page, file = draw_journal(seed, long_side), Path(folder, f"{seed}.tif")
            Image.fromarray(page.grey).save(file)
            outlines = [(kind, rectangle(*box) / page.grey.shape[::-1]) for kind, box in page.truth]
            source, labelled = Source(file.name, Location.of(file)), frozenset((TEXT, PICTURE, RULE))
            pages.append(TruthPage(source, outlines, labelled, file.stem, "drawn"))
        yield pages[PAGES:], pages[:PAGES]
