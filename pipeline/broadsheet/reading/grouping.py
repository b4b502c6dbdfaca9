"""Which blocks are one item, and which items are adverts: the network's word, weighed with geometry's."""

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.links import Links
from broadsheet.reading.roles import BODY, HEADER, HEADLINE, ILLUSTRATION, TABLE
from broadsheet.reading.survey import Survey

_ACROSS_A_RULE, _UNDER_A_HEADLINE = -4, 4  # logits, for text to go on there
# And for an advert: notices are set like news, but cartoons and tables like adverts.
_PAID, _PICTURE, _TABLE = 2.2, -3, -2
_MOST_SPANNING = 64


def stories_of(
    blocks: Blocks,
    links: Links,
    fresh: np.ndarray,
    logits: np.ndarray,
    rules: np.ndarray,
    side: np.ndarray,
    pitch: float,
) -> np.ndarray:
    """A number for each block. `side` is its page of a spread, and no item crosses the fold."""
    pairs = links.graph.pairs
    (first, second), roles = pairs.T, blocks.roles
    a, b = blocks.boxes[first], blocks.boxes[second]
    follows = (links.place[second] == links.place[first] + 1) & (roles[second] == BODY)
    headed = follows & (roles[first] == HEADLINE) & (np.abs(b[:, 1] - a[:, 3] - pitch) < 3 * pitch)
    logits = logits + _UNDER_A_HEADLINE * headed + _ACROSS_A_RULE * _parted(blocks, pairs, rules)
    free = (roles[pairs] != HEADER).all(axis=1) & (side[first] == side[second])
    return _linked(pairs[free], logits[free], fresh)


def are_adverts(blocks: Blocks, story: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """By an item's number: the two networks' mean word on its blocks."""
    pictured = blocks.roles == ILLUSTRATION
    votes = (
        (blocks.advert + logits.clip(-6, 6)) / 2
        + _PAID
        + _PICTURE * pictured
        + _TABLE * (blocks.roles == TABLE)
    )
    return np.bincount(story, votes * blocks.weights * np.where(pictured, 0.2, 1), len(story)) > 0


def spanning_rules(page: Survey, blocks: Blocks) -> np.ndarray:
    """The longest level rules of those that are wider than a column. Text flows on past a picture's own."""
    widths, lines = page.across[:, 2] - page.across[:, 0], np.sort(page.pieces.right - page.pieces.left)
    column = lines[np.searchsorted(np.cumsum(lines), lines.sum() / 2)] if len(lines) else page.width
    longest = np.argsort(-widths)[:_MOST_SPANNING]
    rules = page.across[longest[widths[longest] > 1.6 * column]]
    x0, y0, x1, y1 = blocks.boxes[blocks.roles == ILLUSTRATION].T[..., None]
    flush = np.maximum(np.abs(rules[:, 0] - x0), np.abs(rules[:, 2] - x1)) < 0.4 * column
    beside = (rules[:, 1] > y0 - 3 * page.pitch) & (rules[:, 1] < y1 + 7 * page.pitch)
    return rules[~(flush & beside).any(axis=0)]


def _parted(blocks: Blocks, pairs: np.ndarray, rules: np.ndarray) -> np.ndarray:
    """Whether two blocks of text lie on either side of one of these rules, both within its reach."""
    x, y = (blocks.boxes[:, :2] + blocks.boxes[:, 2:]).T[..., None] / 2
    sides = np.where(y > rules[:, 1], 1, -1) * ((x > rules[:, 0]) & (x < rules[:, 2]))
    sides = sides.astype(np.int8) * (blocks.roles == BODY)[:, None]
    return (sides[pairs[:, 0]] * sides[pairs[:, 1]] < 0).any(axis=1)


def _linked(pairs: np.ndarray, logits: np.ndarray, fresh: np.ndarray) -> np.ndarray:
    """Each block's story. Surest first, a block joins the story that most of its chance points into."""
    count = len(fresh)
    top = fresh.copy()
    np.maximum.at(top, pairs[:, 1], logits)
    odds, alone = np.exp(logits - top[pairs[:, 1]]), np.exp(fresh - top)
    total = np.bincount(pairs[:, 1], odds, count) + alone
    chances: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    likely = odds > 0.02
    for (first, second), chance in zip(pairs[likely].tolist(), odds[likely].tolist()):
        chances[second].append((first, chance))
    parents = list(range(count))

    def root(block: int) -> int:
        while parents[block] != block:
            parents[block] = parents[parents[block]]
            block = parents[block]
        return block

    for block in np.argsort(total, kind="stable").tolist():
        stories: dict[int, float] = {}
        for first, chance in chances[block]:
            stories[root(first)] = stories.get(root(first), 0) + chance
        stories.pop(root(block), None)
        best = max(stories, key=stories.__getitem__, default=None)
        if best is not None and stories[best] > alone[block]:
            parents[root(block)] = best
    return np.array([root(block) for block in range(count)], int)
