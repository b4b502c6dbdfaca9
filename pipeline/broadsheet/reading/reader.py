"""A page's way from its pixels' classes to its stories."""

import base64
import io
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from broadsheet.layout import RULE
from broadsheet.reading.blocks import find_blocks
from broadsheet.reading.graphnet import Weights, forward
from broadsheet.reading.links import link_graph
from broadsheet.reading.regions import shapes_of
from broadsheet.reading.review import reviewed
from broadsheet.reading.roles import line_graph
from broadsheet.reading.stories import find_items
from broadsheet.reading.survey import Survey, survey
from broadsheet.regions.assemble import Shape
from broadsheet.regions.rules import without_sheet_edges
from broadsheet.regions.shapes import find_shapes, with_confidences

MOST_PIECES = 20_000  # a dense broadsheet has 3,000


@dataclass(frozen=True)
class Reader:
    """The weights of the two networks: one over a page's lines, and one over its blocks."""

    roles: Weights
    links: Weights

    @classmethod
    def from_text(cls, text: str) -> "Reader":
        arrays = np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False)
        nets: dict[str, dict[str, np.ndarray]] = {"roles": {}, "links": {}}
        for key in arrays:
            net, name = key.split("/")
            nets[net][name] = arrays[key].astype(np.float32)
        return cls(**nets)

    def to_text(self) -> str:
        """Plain float16 arrays, as a model file holds them."""
        arrays: dict[str, Any] = {
            f"{net}/{name}": value.astype(np.float16)
            for net, weights in (("roles", self.roles), ("links", self.links))
            for name, value in weights.items()
        }
        np.savez(stream := io.BytesIO(), **arrays)
        return base64.b64encode(stream.getvalue()).decode()

    def read_page(
        self, grey: np.ndarray, chances: np.ndarray, pitch: float, cell: int, direction: str
    ) -> tuple[list[Shape], tuple[str, ...]]:
        """The shapes of a straight page in its own pixels, and any warnings.

        `chances` is (5, rows, columns) by cells of `cell` pixels: of each class, and of a column's side.
        """
        if direction == "rtl":  # in a mirror, its columns and its indents are where the networks expect them
            width = chances.shape[2] * cell
            grey = np.pad(grey, ((0, 0), (0, width - grey.shape[1])), "edge")
            shapes, warnings = self.read_page(
                grey[:, ::-1].copy(), chances[..., ::-1].copy(), pitch, cell, "ltr"
            )
            return [_mirrored(shape, width) for shape in shapes], warnings
        page = survey(grey, chances[:-1], chances[-1], pitch, cell)
        if len(page.pieces) > MOST_PIECES:
            doubt = f"noise: {len(page.pieces)} scraps of lines are too many to read, so it has no stories"
            shapes = find_shapes(chances[:-1], chances[-1], pitch / cell)
            return [replace(shape, outline=shape.outline * cell) for shape in shapes], (doubt,)
        return with_confidences(self.read(page), chances, cell), ()

    def read(self, page: Survey) -> list[Shape]:
        """The page's regions in reading order, with their roles, stories and lines, and then its rules."""
        shapes = self._printed(page) if len(page.pieces) or page.pictures else []
        outlines = [shape.outline for shape in shapes]
        rules = without_sheet_edges(page.rules, outlines, (page.height, page.width), page.pitch)
        return shapes + [Shape(RULE, rule, 1) for rule in rules]

    def _printed(self, page: Survey) -> list[Shape]:
        lines = line_graph(page)
        blocks = find_blocks(page, lines, *forward(self.roles, lines.graph))
        if not len(blocks):
            return []
        links = link_graph(page, lines, blocks)
        node_logits, pair_logits = forward(self.links, links.graph)
        blocks = reviewed(page, blocks, links, node_logits)
        return shapes_of(page, blocks, find_items(page, blocks, links, node_logits, pair_logits))


def _mirrored(shape: Shape, width: int) -> Shape:
    def back(points: np.ndarray) -> np.ndarray:
        return (points * [-1, 1] + [width, 0])[::-1]

    lines = [(np.roll(back(ring), len(ring) // 2, axis=0), back(base)) for ring, base in shape.lines]
    return replace(shape, outline=back(shape.outline), lines=lines)
