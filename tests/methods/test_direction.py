import numpy as np
import pytest

import broadsheet
from broadsheet.methods import METHODS
from broadsheet.synthetic.journal import draw_journal


@pytest.mark.parametrize("method", [name for name in METHODS if name != "refined"])
def test_direction_says_which_column_is_read_first(method):
    column = draw_journal(1, 1100).grey[600:1000, 100:400]
    page = np.full((600, 1000), 240, np.uint8)
    page[100:500, 100:400] = page[100:500, 600:900] = column
    for direction in ("ltr", "rtl"):
        first = broadsheet.segment(page, method, direction=direction).regions[0]
        assert (first.x0 > 500) == (direction == "rtl")
