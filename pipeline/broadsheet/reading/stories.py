"""Blocks become stories and adverts, and all are put in the order in which they are read."""

from dataclasses import dataclass

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.links import FRESH, IN_ADVERT, Links
from broadsheet.reading.roles import BODY, CAPTION, HEADER, HEADLINE, ILLUSTRATION, TABLE
from broadsheet.reading.survey import Survey
from broadsheet.regions.order import pages_of, reading_order

_ACROSS_A_RULE = 4  # logits against text going on beyond a rule that spans columns
_MOST_SPANNING = 64
_RELUCTANCE = 0  # logits against beginning a story
_PAID = 0


@dataclass(frozen=True)
class Item:
    """A story, an advert, or a part of the page's header."""

    kind: str
    blocks: list[int]  # in reading order
    heads: int = 0  # how many of them, from the first, are the headline


def find_items(
    page: Survey, blocks: Blocks, links: Links, node_logits: np.ndarray, pair_logits: np.ndarray
) -> list[Item]:
    free = (blocks.roles[links.graph.pairs] != HEADER).all(axis=1)
    pairs, rules = links.graph.pairs[free], _spanning_rules(page)
    logits = pair_logits[free, 0] - _ACROSS_A_RULE * _parted(blocks, pairs, rules)
    story = _linked(pairs, logits, node_logits[:, FRESH] - _RELUCTANCE)
    advert = (blocks.advert + node_logits[:, IN_ADVERT].clip(-6, 6)) / 2 + _PAID
    weights = blocks.weights * np.where(blocks.roles == ILLUSTRATION, 0.2, 1)
    paid = np.bincount(story, np.tanh(advert / 3) * weights) > 0
    members: dict[int, list[int]] = {}
    for block in np.argsort(links.place).tolist():
        members.setdefault(story[block], []).append(block)
    items = []
    for number, held in members.items():
        if blocks.roles[held[0]] == HEADER:
            items.append(Item("header", held))
        elif paid[number]:
            items.append(Item("advert", _by_geometry(blocks, held, rules, headed=True)))
        else:
            items.append(_story(blocks, held, rules, page.pitch))
    return _page_order(items, blocks, links.place)


def _spanning_rules(page: Survey) -> np.ndarray:
    """The longest level rules, of those that are wider than a column."""
    widths, lines = page.across[:, 2] - page.across[:, 0], np.sort(page.pieces.right - page.pieces.left)
    column = lines[np.searchsorted(np.cumsum(lines), lines.sum() / 2)] if len(lines) else page.width
    longest = np.argsort(-widths)[:_MOST_SPANNING]
    return page.across[longest[widths[longest] > 1.6 * column]]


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


def _by_geometry(blocks: Blocks, held: list[int], rules: np.ndarray, headed: bool = False) -> list[int]:
    if len(held) < 2:
        return held
    return [held[place] for place in reading_order(blocks.boxes[held], rules, headed=headed)]


def _story(blocks: Blocks, held: list[int], rules: np.ndarray, pitch: float) -> Item:
    """The headline, the text leg by leg, and then each picture with its caption."""
    heads, text, pictures, captions = (
        [block for block in held if blocks.roles[block] in kinds]
        for kinds in ((HEADLINE,), (BODY, TABLE), (ILLUSTRATION,), (CAPTION,))
    )
    if len(pictures) > 1 and captions:
        a, b = blocks.boxes[pictures][:, None], blocks.boxes[captions]
        apart = (np.maximum(a[..., :2], b[:, :2]) - np.minimum(a[..., 2:], b[:, 2:])).clip(0).sum(axis=2)
        nearest = (apart + (b[:, 1] < a[..., 1]) * (b[:, 3] - b[:, 1])).argmin(axis=0)
        shown = [n for at, p in enumerate(pictures) for n in (p, *np.array(captions)[nearest == at].tolist())]
    else:
        shown = pictures + captions
    heads.sort(key=lambda block: blocks.boxes[block, 1])
    count = _opening(blocks.boxes[heads], blocks.boxes[text], pitch)
    return Item("story", heads[:count] + _by_geometry(blocks, heads[count:] + text, rules) + shown, count)


def _opening(heads: np.ndarray, text: np.ndarray, pitch: float) -> int:
    """How many of these headings, from the top, open the story. One with its text above is a crosshead."""
    for count, (x0, y0, x1, _) in enumerate(heads.tolist()):
        above = (text[:, 3] < y0 + pitch) & (text[:, 0] < x1) & (text[:, 2] > x0)
        if (text[above, 3] - text[above, 1]).sum() > 2.5 * pitch:
            return count
    return len(heads)


def _page_order(items: list[Item], blocks: Blocks, place: np.ndarray) -> list[Item]:
    """Page by page: the masthead, then each item where its text begins, then the footer."""
    page, middle = np.zeros(len(blocks), int), (blocks.boxes[:, 1].min() + blocks.boxes[:, 3].max()) / 2
    for number, held in enumerate(pages_of(blocks.boxes)):
        page[held] = number

    def key(item: Item) -> tuple[int, int, int]:
        first = item.blocks[0]
        part = 1 if item.kind != "header" else 0 if blocks.boxes[first, 1] < middle else 2
        return page[first], part, place[first]

    return sorted(items, key=key)
