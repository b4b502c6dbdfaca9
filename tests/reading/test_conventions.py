"""Printers' habits that are known by geometry, on pages that are given as boxes."""

from types import SimpleNamespace

import numpy as np
import pytest

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.blots import without_blots
from broadsheet.reading.links import ROLE, Links
from broadsheet.reading.neighbours import facing, least, turned
from broadsheet.reading.pieces import KNOTS, Pieces
from broadsheet.reading.review import reviewed
from broadsheet.reading.roles import BODY, DIRT, HEADER, HEADLINE, ILLUSTRATION
from broadsheet.reading.sequels import with_sequels

PITCH = 10


def above(boxes):
    upper, lower, _ = facing(boxes).T
    return least(lower, upper, -boxes[upper, 3], len(boxes))


def page_of(parts, rules=()):
    """`parts` are (role, box), in the order of their geometry."""
    roles, boxes = np.array([role for role, _ in parts]), np.array([box for _, box in parts], float)
    every, areas = np.arange(len(parts)), (boxes[:, 2:] - boxes[:, :2]).prod(axis=1) / PITCH**2
    blocks = Blocks(every, every, np.eye(DIRT + 1)[roles], boxes, roles, areas, 0 * areas)
    nearest = [above(turned(boxes, side)) for side in range(4)]
    page = SimpleNamespace(pitch=PITCH, across=np.array(rules, float).reshape(-1, 4), pieces=parts)
    return page, blocks, Links(None, every, nearest)


def stories(parts, given, rules=(), paid=(), side=None):
    every = np.arange(len(parts))
    side = 0 * every if side is None else np.array(side)
    return with_sequels(*page_of(parts, rules), np.array(given), np.isin(every, paid), side).tolist()


TWO_LEGS = [(HEADLINE, (0, 0, 200, 30)), (BODY, (0, 40, 200, 900)), (BODY, (210, 0, 410, 300))]


def test_text_at_the_head_of_a_column_goes_on_with_the_story_before():
    assert stories(TWO_LEGS, [0, 0, 2]) == [0, 0, 0]


@pytest.mark.parametrize("but", [{"paid": [2]}, {"paid": [0]}, {"side": [0, 0, 1]}])
def test_it_does_not_into_an_advert_out_of_one_or_across_a_fold(but):
    assert stories(TWO_LEGS, [0, 0, 2], **but) == [0, 0, 2]


@pytest.mark.parametrize("rule, last", [((80, 120), 0), ((0, 200), 3)])
def test_a_dash_parts_a_storys_items_and_a_full_rule_ends_it(rule, last):
    parts = [(HEADLINE, (0, 0, 200, 30)), *((BODY, (0, y, 200, y + 180)) for y in (40, 240, 440))]
    rules = [(80, 229, 120, 231), (rule[0], 429, rule[1], 431)]
    assert stories(parts, [0, 0, 0, 3], rules) == [0, 0, 0, last]


@pytest.mark.parametrize("rules, last", [([(80, 229, 120, 231)], 0), ([], 2)])
def test_a_storys_first_dash_may_lie_within_a_leg(rules, last):
    parts = [(HEADLINE, (0, 0, 200, 30)), (BODY, (0, 40, 200, 420)), (BODY, (0, 440, 200, 620))]
    assert stories(parts, [0, 0, 2], [*rules, (80, 429, 120, 431)]) == [0, 0, last]


def test_a_portrait_set_into_the_text_is_part_of_its_story():
    assert stories([*TWO_LEGS[:2], (ILLUSTRATION, (0, 300, 90, 420))], [0, 0, 2]) == [0, 0, 0]


@pytest.mark.parametrize("ruled, role", [(True, HEADER), (False, HEADLINE)])
def test_a_title_over_a_ruled_date_line_is_the_masthead(ruled, role):
    parts = [(HEADLINE, (100, 0, 700, 80)), (BODY, (0, 105, 90, 115)), (BODY, (700, 105, 800, 115))]
    parts += [(BODY, (x, 130, x + 390, 1200)) for x in (0, 410)]
    page, blocks, links = page_of(parts, [(0, y, 800, y + 2) for y in (95, 122) if ruled])
    logits = np.zeros((len(parts), ROLE.stop))
    logits[:, ROLE] = 5 * blocks.chances[:, :DIRT]
    roles = reviewed(page, blocks, links, logits).roles.tolist()
    assert (roles[0], roles[3:]) == (role, [BODY, BODY])


@pytest.mark.parametrize("stroke, lefts", [(1, [0, 0]), (2, [0, 24, 24])])
def test_touching_letters_go_back_to_their_lines_and_a_bold_initial_stays(stroke, lefts):
    x0, y0, x1, y1 = np.array([(0, 0, 22, 18), (24, 0, 200, 8), (24, 10, 200, 18)], float).T
    middle, half, blank = np.repeat((y0 + y1)[:, None] / 2, KNOTS, 1), (y1 - y0) / 2, np.zeros((3, 8))
    display, area, texture = np.array([True, False, False]), (x1 - x0) * half, np.log([[stroke], [1], [1]])
    pieces = Pieces(x0, x1, middle, -half, -half, half, half, display, area, texture, blank, blank)
    assert without_blots(pieces, np.zeros((20, 110), bool), 2, PITCH).left.tolist() == lefts
