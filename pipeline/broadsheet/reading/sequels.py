"""What is left with no headline may still belong to a story: its next leg, its next item, or a portrait."""

from itertools import pairwise

import numpy as np
import shapely

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.links import Links
from broadsheet.reading.neighbours import nearest_above
from broadsheet.reading.roles import BODY, HEADLINE, ILLUSTRATION, TABLE
from broadsheet.reading.surroundings import ABOVE
from broadsheet.reading.survey import Survey

_DASH = 0.6  # of its column's width, at most
_ALIKE = 0.25  # the share by which two legs' widths may differ


def with_sequels(
    page: Survey, blocks: Blocks, links: Links, story: np.ndarray, paid: np.ndarray, side: np.ndarray
) -> np.ndarray:
    """Text goes on with a headed story in the next column, and past a dash if that story has others."""
    roles, boxes, over = blocks.roles, blocks.boxes, links.nearest[ABOVE]
    headed, worded = (np.bincount(story, roles == role, len(story)) > 0 for role in (HEADLINE, BODY))
    dashed, widths = _under_a_dash(page, blocks, over), boxes[:, 2] - boxes[:, 0]
    parted = dashed & (story[over] == story) | _holding_a_dash(page, blocks)
    itemized = np.bincount(story, parted, len(story)) > 0
    order = np.argsort(links.place)
    order = order[np.isin(roles[order], (HEADLINE, BODY, TABLE))]
    joins, seen = np.arange(len(story)), set(story[order[:1]].tolist())
    for before, block in pairwise(order.tolist()):
        last, own = joins[story[before]], story[block]
        free = own not in seen and not (headed[own] or paid[own]) and headed[last] and not paid[last]
        seen.add(own)
        if free and side[before] == side[block] and abs(widths[block] / widths[before] - 1) < _ALIKE:
            next_item = over[block] == before and dashed[block] and itemized[last]
            if next_item or boxes[block, 0] > boxes[before, 2] - page.pitch:
                joins[own] = last
    loose = np.flatnonzero((roles == ILLUSTRATION) & ~(headed | worded | paid)[story])
    text = np.flatnonzero(roles == BODY)
    centres = shapely.points((boxes[loose, :2] + boxes[loose, 2:]) / 2)
    inset, host = shapely.STRtree(shapely.box(*boxes[text].T)).query(centres)
    joins[story[loose[inset]]] = joins[story[text[host]]]
    return joins[story]


def _under_a_dash(page: Survey, blocks: Blocks, over: np.ndarray) -> np.ndarray:
    """Whether just a short rule parts each block of running text from the one `over` it."""
    boxes, running = blocks.boxes, blocks.roles == BODY
    rules = np.vstack([page.across, np.zeros(4)])[nearest_above(boxes, page.across)]
    between = (over >= 0) & (rules[:, 3] > boxes[over, 3] - page.pitch)
    short = rules[:, 2] - rules[:, 0] < _DASH * (boxes[:, 2] - boxes[:, 0])
    return between & short & running & running[over]


def _holding_a_dash(page: Survey, blocks: Blocks) -> np.ndarray:
    """Whether each block of running text goes on past a short rule in the middle of its column."""
    (x0, _, x1, _), rules = blocks.boxes.T, shapely.box(*page.across.T)
    rule, block = shapely.STRtree(shapely.box(*blocks.boxes.T)).query(rules, "within")
    left, right = page.across[rule, 0] - x0[block], x1[block] - page.across[rule, 2]
    dash = (np.abs(left - right) < page.pitch) & (left + right > (1 - _DASH) * (x1 - x0)[block])
    return (np.bincount(block, dash, len(blocks)) > 0) & (blocks.roles == BODY)
