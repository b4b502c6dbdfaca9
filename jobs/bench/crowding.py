"""Ten times the lines and regions on a page, and a page of noise."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import broadsheet
from broadsheet.layout import Layout
from broadsheet.methods import choose_model
from broadsheet.methods.refined.inputs import BLOCK, CELL, texture_planes
from broadsheet.methods.refined.runtime import Model
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.settings import Settings
from broadsheet.synthetic.page import draw_page
from broadsheet.texture.glcm import glcm_features
from jobs.bench.meter import ROUNDS
from jobs.figures.tables import print_table

_PITCH = 11


def crowding(_: str, scratch: Path) -> None:
    """All that follows the network is timed, on a drawn page and on ten of it laid together."""
    shipped = choose_model(Settings())
    assert shipped is not None
    model, rng = Model(shipped.data, shipped.name), np.random.default_rng(3)
    grey = draw_page(rng, 1280, 1792, _PITCH, 6).grey
    chances = model.predict(grey, texture_planes(glcm_features(grey, (BLOCK, BLOCK))))

    def read(grey: np.ndarray, chances: np.ndarray) -> Layout:
        assert model.reader is not None
        shapes = model.reader.read_page(grey, chances, _PITCH, CELL, "ltr")[0]
        return layout_from_straight(shapes, np.eye(2, 3), grey.shape[1], len(grey), cell=CELL)

    noise = np.uint8(255) * (rng.random((1000, 750)) > 0.2).repeat(4, 0).repeat(4, 1)
    rows = [
        _row("one page", partial(read, grey, chances)),
        _row("ten as one", partial(read, np.tile(grey, (5, 2)), np.tile(chances, (1, 5, 2)))),
        _row("12 Mpx of noise, the whole way", partial(broadsheet.segment, noise)),
    ]
    print_table("More lines", ["", "lines", "regions", "CPU s", "warnings"], rows)


def _row(name: str, work: Callable[[], Layout]) -> list[object]:
    layout, started = work(), time.process_time()
    for _ in range(ROUNDS):
        work()
    seconds, causes = (time.process_time() - started) / ROUNDS, [w.partition(":")[0] for w in layout.warnings]
    return [name, len(layout.lines), len(layout.regions), f"{seconds:.3f}", ", ".join(causes)]
