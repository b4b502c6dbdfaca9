import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadsheet.texture.glcm import glcm_features
from broadsheet.texture.reference import reference_features
from broadsheet.texture.tiles import join_tiles, tile_grid


@st.composite
def images(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    greys = rng.integers(256, size=draw(st.sampled_from([1, 2, 5, 256])), dtype=np.uint8)
    return rng.choice(greys, (draw(st.integers(1, 40)), draw(st.integers(1, 40))))


blocks = st.tuples(st.integers(4, 24), st.integers(4, 24))


@given(images(), blocks)
def test_kernel_equals_graycomatrix_with_the_papers_formulas(grey, block):
    np.testing.assert_allclose(glcm_features(grey, block), reference_features(grey, block), atol=2e-6)


def test_checkerboard_by_hand():
    # Two equally full cells, (0, 63) and (63, 0), whose sums and differences are all the same.
    board = np.uint8(np.indices((4, 4)).sum(axis=0) % 2 * 255)
    spread = np.sqrt((0.5 - 1 / 4096) / 4096)
    np.testing.assert_allclose(glcm_features(board, (4, 4))[0, 0], [0.5, 1, 0, 0, spread], atol=1e-6)


@given(images(), blocks, st.integers(1, 50))
def test_tiles_give_the_same_bits(grey, block, tile_size):
    tiles = [
        [glcm_features(grey[tile], block) for tile in row] for row in tile_grid(grey.shape, block, tile_size)
    ]
    np.testing.assert_array_equal(join_tiles(tiles), glcm_features(grey, block))


def test_colour_is_refused_with_the_fix():
    with pytest.raises(ValueError, match="convert it to grey"):
        glcm_features(np.zeros((8, 8, 3), np.uint8), (4, 4))
