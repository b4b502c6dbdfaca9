from itertools import combinations, groupby

import numpy as np
import pytest

from broadsheet.layout import PICTURE, ROLES, RULE
from broadsheet.synthetic.forme import Edition, Stock
from broadsheet.synthetic.page import STYLES, draw_page


def any_page(seed, style):
    rng = np.random.default_rng(seed)
    width, height, pitch = int(rng.uniform(250, 1000)), int(rng.uniform(350, 1400)), rng.uniform(8, 16)
    return draw_page(
        rng, width, height, pitch, max(round(width / pitch / rng.uniform(11, 28)), 1), style=style
    )


@pytest.fixture(scope="module", params=STYLES)
def pages(request):
    return [any_page(seed, request.param) for seed in range(20)]


def test_stories_are_numbered_in_order_with_their_headlines_first(pages):
    for page in pages:
        stories = [(n, list(parts)) for n, parts in groupby(page.parts, lambda part: part.story) if n]
        assert [number for number, _ in stories] == list(range(1, len(stories) + 1))
        for _, parts in stories:
            roles = [part.role for part in parts]
            assert roles == sorted(roles, key=lambda role: role != "headline")
            assert "advert" not in roles or set(roles) == {"advert"}
        for part in page.parts:
            assert (part.role is None) == (part.kind == RULE)
            assert (part.story is None) == (part.role in (None, "header"))
    assert {part.role for page in pages for part in page.parts} == {*ROLES, None}


def test_words_lie_in_their_lines_and_lines_in_their_parts(pages):
    def inside(box, outer):
        return outer[0] <= box[0] < box[2] <= outer[2] and outer[1] <= box[1] < box[3] <= outer[3]

    for page in pages:
        for part in page.parts:
            assert inside(part.box, (0, 0, *page.grey.shape[::-1]))
            assert bool(part.lines) == (part.kind not in (PICTURE, RULE))
            for line in part.lines:
                assert inside(line.box, part.box)
                assert line.box[1] < line.baseline <= line.box[3] + 2
                assert all(word.text and inside(word.box, line.box) for word in line.words)


def test_parts_do_not_overlap(pages):
    for page in pages:
        for a, b in combinations([part.box for part in page.parts if part.role], 2):
            assert min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])) <= 3


def test_the_truth_holds_all_the_ink_of_a_page_with_no_white_on_black():
    page = draw_page(np.random.default_rng(1), 900, 1300, 12, 4, style="classic")
    for boxes in ([part.box for part in page.parts], [box for _, box in page.truth]):
        rest = page.grey.copy()
        for x0, y0, x1, y1 in boxes:
            rest[y0:y1, x0:x1] = 255
        assert rest.min() > 200


def test_a_seed_gives_one_page_and_either_style():
    assert np.array_equal(any_page(3, None).grey, any_page(3, None).grey)
    assert {any_page(seed, None).style for seed in range(6)} == set(STYLES)
    with pytest.raises(ValueError, match="classic, modular"):
        any_page(0, "tabloid")


def test_a_page_says_what_its_edition_asks():
    edition = Edition("The Test", "1 May 1950", 1, ["flood"])
    page = draw_page(np.random.default_rng(0), 900, 1300, 12, 4, edition=edition)
    header, body = (" ".join(p.text.lower() for p in page.parts if p.role == r) for r in ("header", "body"))
    assert "the test" in header
    assert "1 may 1950" in header
    assert "river" in body
    assert "railway" not in body


def test_clippings_of_real_print_are_body_without_lines():
    stock = Stock(clipping=lambda rng, width, pitch: np.full((90, width), 100, np.uint8))
    pages = [draw_page(np.random.default_rng(s), 400, 600, 12, 2, stock, style="classic") for s in range(6)]
    pasted = [(page, p.box) for page in pages for p in page.parts if p.role == "body" and not p.lines]
    assert pasted
    assert all(np.median(page.grey[y0:y1, x0:x1]) == 100 for page, (x0, y0, x1, y1) in pasted)
