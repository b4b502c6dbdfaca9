"""Blocks become stories and adverts, and all are put in the order in which they are read."""

from dataclasses import dataclass, replace

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.graphnet import softmax
from broadsheet.reading.links import FRESH, IN_ADVERT, ROLE, Links
from broadsheet.reading.roles import BODY, CAPTION, DIRT, HEADER, HEADLINE, ILLUSTRATION, TABLE
from broadsheet.regions.order import pages_of, reading_order


@dataclass(frozen=True)
class Item:
    """A story, an advert, or a part of the page's header."""

    kind: str
    blocks: list[int]  # in reading order


def reconsidered(blocks: Blocks, node_logits: np.ndarray) -> Blocks:
    """With the roles that both networks make likeliest. The second has seen whole blocks and their neighbours."""
    held = blocks.block >= 0
    own = np.zeros((len(blocks), DIRT))
    np.add.at(own, blocks.block[held], blocks.chances[held, :DIRT])
    chances = own / own.sum(axis=1, keepdims=True) + softmax(node_logits[:, ROLE])
    chances[:, ILLUSTRATION] = 0
    return replace(blocks, roles=np.where(blocks.roles == ILLUSTRATION, ILLUSTRATION, chances.argmax(axis=1)))


def find_items(blocks: Blocks, links: Links, node_logits: np.ndarray, pair_logits: np.ndarray) -> list[Item]:
    free = (blocks.roles[links.graph.pairs] != HEADER).all(axis=1)
    story = _linked(links.graph.pairs[free], pair_logits[free, 0], node_logits[:, FRESH])
    advert = (blocks.advert + node_logits[:, IN_ADVERT].clip(-6, 6)) / 2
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
            items.append(Item("advert", _by_geometry(blocks, held)))
        else:
            items.append(Item("story", _story_order(blocks, held)))
    return _page_order(items, blocks, links.place)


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


def _by_geometry(blocks: Blocks, held: list[int]) -> list[int]:
    return [held[place] for place in reading_order(blocks.boxes[held])] if len(held) > 1 else held


def _story_order(blocks: Blocks, held: list[int]) -> list[int]:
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
    return sorted(heads, key=lambda block: blocks.boxes[block, 1]) + _by_geometry(blocks, text) + shown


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
