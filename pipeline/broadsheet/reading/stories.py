"""Blocks become stories and adverts, and all are put in the order in which they are read."""

from dataclasses import dataclass

import numpy as np

from broadsheet.reading.blocks import Blocks
from broadsheet.reading.grouping import are_adverts, spanning_rules, stories_of
from broadsheet.reading.links import FRESH, IN_ADVERT, Links
from broadsheet.reading.roles import BODY, CAPTION, HEADER, HEADLINE, ILLUSTRATION, TABLE
from broadsheet.reading.sequels import with_sequels
from broadsheet.reading.survey import Survey
from broadsheet.regions.order import pages_of, reading_order

_MARK = 5  # square pitches


@dataclass(frozen=True)
class Item:
    """A story, an advert, or a part of the page's header."""

    kind: str
    blocks: list[int]  # in reading order
    heads: int = 0  # how many of them, from the first, are the headline


def find_items(
    page: Survey, blocks: Blocks, links: Links, node_logits: np.ndarray, pair_logits: np.ndarray
) -> list[Item]:
    rules, side = spanning_rules(page, blocks), np.zeros(len(blocks), int)
    for number, on_page in enumerate(pages_of(blocks.boxes)):
        side[on_page] = number
    story = stories_of(blocks, links, node_logits[:, FRESH], pair_logits[:, 0], rules, side, page.pitch)
    paid = are_adverts(blocks, story, node_logits[:, IN_ADVERT])
    story = with_sequels(page, blocks, links, story, paid, side)
    members: dict[int, list[int]] = {}
    for block in np.argsort(links.place).tolist():
        members.setdefault(story[block], []).append(block)
    items, marks = [], _marginal_marks(blocks)
    for number, held in members.items():
        if blocks.roles[held[0]] == HEADER or marks[held].all():
            items.append(Item("header", held))
        elif paid[number]:
            items.append(Item("advert", _by_geometry(blocks, held, rules, headed=True)))
        else:
            items.append(_story(blocks, held, rules, page.pitch))
    return _page_order(items, blocks, links.place, side)


def _marginal_marks(blocks: Blocks) -> np.ndarray:
    """A letter or two beyond all other print make no story: they are a folio, a printer's mark or a speck."""
    small, centres = blocks.weights < _MARK, (blocks.boxes[:, :2] + blocks.boxes[:, 2:]) / 2
    if small.all():
        return ~small
    low, high = blocks.boxes[~small, :2].min(axis=0), blocks.boxes[~small, 2:].max(axis=0)
    return small & ((centres < low) | (centres > high)).any(axis=1)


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


def _page_order(items: list[Item], blocks: Blocks, place: np.ndarray, side: np.ndarray) -> list[Item]:
    """Page by page: the masthead, then each item where its text begins, then the footer."""
    middle = (blocks.boxes[:, 1].min() + blocks.boxes[:, 3].max()) / 2

    def key(item: Item) -> tuple[int, int, int]:
        first = item.blocks[0]
        part = 1 if item.kind != "header" else 0 if blocks.boxes[first, 1] < middle else 2
        return side[first], part, place[first]

    return sorted(items, key=key)
