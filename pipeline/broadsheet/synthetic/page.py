"""Making up a newspaper page, with the exact truth of all that is on it."""

from dataclasses import dataclass, field

import numpy as np

from broadsheet.synthetic.classic import Classic
from broadsheet.synthetic.forme import Edition, Forme, Stock
from broadsheet.synthetic.modular import Modular
from broadsheet.synthetic.parts import Box, Part

STYLES = ("classic", "modular")


@dataclass(frozen=True)
class DrawnPage:
    """`parts` are in reading order: a story's headline, its legs and tables, then its pictures, each with
    its caption. Rules come last. A banner and the decks that drop from it into one column are two parts.

    `truth` is the kind and box of each block of print: the same, but with each deck on its own.
    """

    grey: np.ndarray
    truth: list[tuple[int, Box]]
    parts: list[Part] = field(default_factory=list)
    style: str = "classic"


def draw_page(
    rng: np.random.Generator,
    width: int,
    height: int,
    pitch: float,
    columns: int,
    stock: Stock | None = None,
    *,
    style: str | None = None,
    edition: Edition | None = None,
) -> DrawnPage:
    """Black on white, with body lines about `pitch` pixels apart, in one of `STYLES` or else either."""
    if style is None:
        style = STYLES[rng.integers(len(STYLES))]
    if style not in STYLES:
        raise ValueError(f"style must be one of {', '.join(STYLES)}, not {style!r}")
    modern = style == "modular"
    forme = Forme(rng, stock or Stock(), (width, height), float(pitch), modern, edition or Edition())
    (Modular if modern else Classic)(forme, columns).page()
    return DrawnPage(255 - forme.ink, forme.blocks(), forme.parts(), style)
