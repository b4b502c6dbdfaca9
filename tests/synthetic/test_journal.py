import numpy as np
import pytest

from broadsheet.layout import BACKGROUND, PICTURE, TEXT
from broadsheet.synthetic.journal import SCREENED, draw_journal


@pytest.mark.parametrize("seed", range(3))
def test_the_truth_holds_all_print_whatever_the_scanner(seed):
    grey, white = draw_journal(seed, 825), draw_journal(seed, 825, SCREENED)
    assert grey.truth == white.truth and set(np.unique(grey.classes)) == {BACKGROUND, TEXT, PICTURE}
    outside = grey.classes == BACKGROUND
    assert (grey.grey[outside] < 128).mean() < 1e-3
    assert np.median(grey.grey[outside]) == 240 and (white.grey[outside] == 255).mean() > 0.98
