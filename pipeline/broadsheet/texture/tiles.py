"""Tiles of whole blocks, so that features do not depend on how a page is divided."""

import numpy as np

Tile = tuple[slice, slice]


def tile_grid(shape: tuple[int, ...], block: tuple[int, int], tile_size: int) -> list[list[Tile]]:
    """Rows of tiles that cover `shape`, each at most `tile_size` a side but at least one block."""
    if max(shape) <= tile_size:
        return [[(slice(0, shape[0]), slice(0, shape[1]))]]
    height, width = (max(tile_size // side, 1) * side for side in block)
    return [
        [(slice(y, y + height), slice(x, x + width)) for x in range(0, shape[1], width)]
        for y in range(0, shape[0], height)
    ]


def join_tiles(features: list[list[np.ndarray]]) -> np.ndarray:
    """The page's features from its tiles' features."""
    return np.concatenate([np.concatenate(row, axis=1) for row in features])
