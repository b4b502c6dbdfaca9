"""Defaults, and the settings that decide what a page's layout is. A store holds one set of those."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from broadsheet.errors import UsageError

DEFAULT_METHOD = "refined"
DEFAULT_TILE_SIZE = 8192  # see docs/performance.md
DEFAULT_PAGE_SECONDS = 600  # an ordinary page takes under one
DEFAULT_OUTAGE_SECONDS = 600
DEMO_FOLDER = "broadsheet-demo"
DIRECTIONS = ("ltr", "rtl")
BLOCK_SIDES = range(2, 257)

BlockSize = int | str | Sequence[int]


@dataclass(frozen=True)
class Settings:
    method: str = DEFAULT_METHOD
    block_size: tuple[int, int] | None = None  # width, height in source pixels; None follows the type
    direction: str = "ltr"  # one of DIRECTIONS: the side that columns are read from
    orient: bool = True  # whether to look for negatives and turned pages


def parse_settings(method: str, block_size: BlockSize | None, direction: str, orient: bool) -> Settings:
    """From the arguments as a user gives them."""
    if (side := str(direction).strip().lower()) not in DIRECTIONS:
        raise UsageError(f"The direction '{direction}' is not valid. Give {' or '.join(DIRECTIONS)}.")
    return Settings(method, parse_block_size(block_size), side, bool(orient))


def parse_block_size(value: BlockSize | None) -> tuple[int, int] | None:
    """Width and height from `16`, `"16x32"` or `(16, 32)`; None from None or `"auto"`."""
    if value is None or str(value).strip().lower() == "auto":
        return None
    text = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    match = re.fullmatch(r"\s*(\d+)\s*(?:[xX×]\s*(\d+)\s*)?", text)
    sides = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not all(side in BLOCK_SIDES for side in sides):
        raise UsageError(
            f"The block size '{value}' is not valid. Give one side or WIDTHxHEIGHT, "
            f"each {BLOCK_SIDES[0]} to {BLOCK_SIDES[-1]} pixels, such as 16 or 16x32."
        )
    return sides
