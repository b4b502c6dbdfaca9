"""A second look at the blocks' roles: by the network of whole blocks, and by where a role can lie."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.graphnet import softmax
from broadsheet.reading.links import ROLE, Links
from broadsheet.reading.roles import BODY, CAPTION, DIRT, HEADER, HEADLINE, ILLUSTRATION
from broadsheet.reading.surroundings import BELOW
from broadsheet.reading.survey import Survey

_OUTSIDE = 0.03  # of a page's other print, at most so much lies above a header or below a footer
_FOOTER = 3  # pitches: the height of the tallest
_EAR = 11  # and of the tallest text in a masthead
_LEGEND, _LEGEND_BOOST = 6, 5  # text no taller than this under a picture is so much likelier a caption
_ORNAMENT = 3  # pitches: the width of a row of stars
_OPENING, _SUNK = 3.3, 0.2  # the height of an initial with its first lines, and its reach into the next
_UNLIKELY = 0.1
_DATELINE = (0.9, 5)  # pitches between its two rules


def reviewed(page: Survey, blocks: Blocks, links: Links, node_logits: np.ndarray) -> Blocks:
    held = blocks.block >= 0
    own = np.zeros((len(blocks), DIRT))
    np.add.at(own, blocks.block[held], blocks.chances[held, :DIRT])
    chances = own / own.sum(axis=1, keepdims=True) + softmax(node_logits[:, ROLE]) + 1e-6
    pictured = np.isin(np.arange(len(blocks)), blocks.block[len(page.pieces) :])
    near, under = _by_a_picture(blocks.boxes, pictured, page.pitch)
    chances[:, CAPTION] *= near * np.where(under, _LEGEND_BOOST, 1)
    widths, heights = (blocks.boxes[:, 2:] - blocks.boxes[:, :2]).T
    flush = _runs_on(blocks, links, page.pitch)
    sunk = blocks.boxes[:, 3] - blocks.boxes[links.nearest[BELOW], 1] > _SUNK * page.pitch
    chances[flush & sunk & (heights < _OPENING * page.pitch), HEADLINE] = 0
    chances[widths < _ORNAMENT * page.pitch, HEADLINE] *= _UNLIKELY
    chances[flush, CAPTION] *= _UNLIKELY
    chances[:, ILLUSTRATION] = 0
    chances[pictured, :HEADER], chances[pictured, ILLUSTRATION] = 0, 1
    chances[:, HEADER] *= _at_an_end(blocks, chances.argmax(axis=1) != HEADER, page.pitch)
    roles = chances.argmax(axis=1)
    roles[_over_a_dateline(page, blocks)] = HEADER
    return replace(blocks, roles=np.where(_in_masthead(page, blocks, roles), HEADER, roles))


def _runs_on(blocks: Blocks, links: Links, pitch: float) -> np.ndarray:
    """Whether each block lies flush on running text, as a part of its first paragraph would."""
    under = links.nearest[BELOW]
    own, other = blocks.boxes, blocks.boxes[under]
    flush = (other[:, 1] - own[:, 3] < 0.3 * pitch) & (np.abs(other - own)[:, ::2].max(axis=1) < 0.7 * pitch)
    return flush & (under >= 0) & (blocks.roles[under] == BODY)


def _by_a_picture(boxes: np.ndarray, pictured: np.ndarray, pitch: float) -> tuple[np.ndarray, np.ndarray]:
    """Whether each block is near a picture, and whether it is a few lines just under one."""
    pictures = boxes[pictured]
    block, picture = shapely.STRtree(shapely.box(*pictures.T)).query(
        shapely.box(*(boxes + _LEGEND * pitch * np.array([-1, -1, 1, 1])).T)
    )
    a, b = pictures[picture], boxes[block]
    under = (np.abs(b[:, 1] - a[:, 3]) < 1.5 * pitch) & (b[:, 3] - b[:, 1] < _LEGEND * pitch)
    under &= np.abs(a[:, 0] + a[:, 2] - b[:, 0] - b[:, 2]) < 4 * pitch
    return np.bincount(block, minlength=len(boxes)) > 0, np.bincount(block, under, len(boxes)) > 0


def _at_an_end(blocks: Blocks, other: np.ndarray, pitch: float) -> np.ndarray:
    """Whether each block lies where a header or a footer may."""
    _, top, _, foot = blocks.boxes.T
    weights = blocks.weights * other

    def before(edges: np.ndarray, places: np.ndarray) -> np.ndarray:
        order = np.argsort(edges)
        return np.append(0, np.cumsum(weights[order]))[np.searchsorted(edges[order], places)]

    most = _OUTSIDE * weights.sum()
    above, below = before(foot, top), before(-top, -foot)
    return (above <= 3 * most) & (top < np.median(foot)) | (below <= most) & (foot - top < _FOOTER * pitch)


def _over_a_dateline(page: Survey, blocks: Blocks) -> np.ndarray:
    """A row of scattered words between two long rules, and the title over it, if no columns are there."""
    (left, top, right, foot), pitch = blocks.boxes.T, page.pitch
    width, limit = right.max() - left.min(), top.min() + (foot.max() - top.min()) / 3
    rules = page.across[(page.across[:, 2] - page.across[:, 0] > 0.45 * width) & (page.across[:, 3] < limit)]
    x, y = (left + right) / 2, (top + foot) / 2
    running = (blocks.roles == BODY) & (foot - top > _EAR * pitch)
    for upper, lower in pairwise(rules[np.argsort(rules[:, 1])]):
        start, end = min(upper[0], lower[0]), max(upper[2], lower[2])
        over = (x > start) & (x < end) & (y < lower[1])
        row = over & (y > upper[3])
        if not _DATELINE[0] * pitch < lower[1] - upper[3] < _DATELINE[1] * pitch or not row.any():
            continue
        scattered = right[row].max() - left[row].min() > 0.6 * (end - start)
        title = over & ~row & (foot - top > 2.5 * pitch) & (right - left > 0.15 * (end - start))
        if scattered and title.any() and not (over & running).any():
            return over
    return np.zeros(len(blocks), bool)


def _in_masthead(page: Survey, blocks: Blocks, roles: np.ndarray) -> np.ndarray:
    """All that lies above a part of the header, and any small print from there down to a page-wide rule."""
    (left, top, right, foot), pitch = blocks.boxes.T, page.pitch
    columns = ~np.isin(roles, (HEADER, HEADLINE, ILLUSTRATION)) & (foot - top > _EAR * pitch)
    limit = min(top[columns].min(initial=np.inf) + pitch, top.min() + (foot.max() - top.min()) / 3)
    sure = (roles == HEADER) & (foot < limit) & (right - left > 5 * pitch)
    if not sure.any():
        return sure
    end, (x0, y, x1, _) = foot[sure].max(), page.across.T
    rules = y[(x1 - x0 > 0.7 * (right.max() - left.min())) & (y > end - pitch) & (y < limit)]
    ruled = foot < (rules.min() + pitch if len(rules) else 0)
    lone = not (ruled & (roles == HEADLINE) & (top > end) & (foot - top > 2 * pitch)).any()
    return (foot < end + 0.5 * pitch) | (ruled & lone)
