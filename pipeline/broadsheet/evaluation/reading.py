"""How well a page reads. Like those of `measures`, each is a ratio of counts, so pages can be pooled.

lines     F1 of lines, one to one: a line holds 90% of a true line's core, and little of any other
links     where a story goes on in another box, the share of times that the order goes on there too
uncut     share of headlines whose letters no outline cuts or leaves out
headline  F1 of headlines, by count
pictures  F1 of the pictures in stories, by count, at an overlap of 70%
caption, table, advert, header    F1 over ink
stories   B-cubed F1 over the ink of the stories' text, averaged over pages
whole     share of stories that one found story matches, at an overlap of 80% of their text's ink
"""

from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np

from broadsheet.evaluation.measures import Counts
from broadsheet.evaluation.parts import UNSURE, Part, parts_of
from broadsheet.evaluation.truth import TruthPage, paint
from broadsheet.layout import PICTURE, RULE
from broadsheet.results.content import Content

_CORE = (0.05, 0.35)  # the band of a line that all its letters cross, in line heights above the baseline
_CORE_HELD, _CORE_PURITY = 0.9, 0.75
_STRIP_ROWS, _STRIP_INK = 24, 40  # the least height and ink of a strip, in pixels
_STRIP_FOUND = 0.3
_COLUMN_FOOT, _COLUMN_RISE = 0.35, 0.03  # of the page: a line this low, with the next this much higher
_RULE_SHAPE = 12  # a mark this many times as long as it is thick is no letter
_LETTER_INSIDE, _LETTER_HELD, _LETTERS_SAFE = 0.9, 0.8, 0.95
_HEADLINE_FOUND, _HEADLINE_TRUE = 0.6, 0.5
_SAME_PICTURE, _SAME_STORY = 0.7, 0.8

Pixels = tuple[np.ndarray, np.ndarray]  # rows and columns


class _Painted:
    """The parts but for the rules. Number 0, here and in each array, is the paper outside them all."""

    def __init__(self, parts: Sequence[Part], shape: tuple[int, ...]) -> None:
        self.parts = [part for part in parts if part.kind != RULE]
        self.numbers = paint([(part.kind, part.outline) for part in self.parts], shape)[1].astype(np.int32)
        self.count = len(self.parts) + 1
        self.is_picture = np.array([False, *(part.kind == PICTURE for part in self.parts)])
        # PAGE cannot say that a picture is a header's, so a layout is scored as its export would be.
        self.roles = np.array(["", *(part.role for part in self.parts)], "U12")
        self.roles[self.is_picture & (self.roles != "advert")] = "illustration"
        # A part that is in no story is one by itself.
        stories = [part.story or self.count * 1000 + n for n, part in enumerate(self.parts)]
        self.stories = np.unique([0, *stories], return_inverse=True)[1]
        self.lines = [line for part in self.parts for line in part.lines]

    def having(self, *roles: str) -> np.ndarray:
        return np.isin(self.roles, roles)


def count_reading(truth: TruthPage, layout: Content | None, ink: np.ndarray) -> Counts:
    """The measures that the truth allows, for a `Layout` or a store's `Page`. None is an empty page.

    `ink` is that of `measures.ink_of`.
    """
    wanted = truth.reading_measures
    if not wanted:
        return {}
    true, found = _Painted(truth.parts, ink.shape), _Painted(parts_of(layout) if layout else [], ink.shape)
    shared = _crossed(true.numbers[ink], found.numbers[ink], true.count, found.count)
    shared[true.having("", UNSURE)] = 0
    counts = _count_stories(true, found, shared) | {"headline": _count_headlines(true, found, shared)}
    for role in ("caption", "table", "advert", "header"):
        rows, columns = true.having(role), found.having(role)
        counts[role] = (2 * shared[rows][:, columns].sum(), shared[rows].sum() + shared[:, columns].sum())
    if "lines" in wanted:
        cores = _line_cores(true) * ink
        counts["lines"] = _count_lines(true, found, cores)
    if "links" in wanted:
        by_lines = "lines" in wanted and not truth.has_stories
        counts["links"] = _count_links(
            found, *(_line_strips(cores) if by_lines else _story_strips(true, ink))
        )
    if "uncut" in wanted:
        counts["uncut"] = _count_uncut(true, found, ink)
    if "pictures" in wanted:
        counts["pictures"] = _count_pictures(true, found)
    return {name: (float(hits), float(total)) for name, (hits, total) in counts.items() if name in wanted}


def _crossed(rows: np.ndarray, columns: np.ndarray, height: int, width: int) -> np.ndarray:
    """How often each pair of numbers occurs."""
    return np.bincount((rows * width + columns).ravel(), minlength=height * width).reshape(height, width)


def _pixels_by_number(numbers: np.ndarray) -> dict[int, Pixels]:
    """The pixels of each number but 0, from the top down."""
    rows, columns = np.nonzero(numbers)
    order = np.argsort(numbers[rows, columns], kind="stable")
    present, starts = np.unique(numbers[rows, columns][order], return_index=True)
    return {int(n): (rows[at], columns[at]) for n, at in zip(present, np.split(order, starts[1:]))}


def _in_pixels(points: np.ndarray, image: np.ndarray) -> np.ndarray:
    return np.rint(points * image.shape[::-1]).astype(np.int32)


def _line_cores(true: _Painted) -> np.ndarray:
    """Each true line's number on the band above its baseline, since true outlines are often loose."""
    cores = np.zeros_like(true.numbers)
    lines = [[_in_pixels(points, cores) for points in line] for line in true.lines if len(line.baseline) > 1]
    steps = np.abs(np.diff([baseline[:, 1].mean() for _, baseline in lines]))
    pitch = np.median(steps) if len(steps) else np.inf
    for number, (outline, baseline) in enumerate(lines, 1):
        low, high = (baseline - (0, share * min(*cv2.minAreaRect(outline)[1], pitch)) for share in _CORE)
        cv2.fillPoly(cores, [np.rint([*low, *high[::-1]]).astype(np.int32)], number)
    return cores


def _count_lines(true: _Painted, found: _Painted, cores: np.ndarray) -> tuple[float, float]:
    sizes, matched, judged = np.bincount(cores.ravel()), set(), 0
    for line in found.lines:
        outline = _in_pixels(line.outline, cores).clip(0, np.array(cores.shape[::-1]) - 1)
        x, y, width, height = cv2.boundingRect(outline)
        window = np.s_[y : y + height, x : x + width]
        inside = cv2.fillPoly(np.zeros((height, width), np.uint8), [outline - (x, y)], 1) > 0
        held = np.bincount(cores[window][inside], minlength=1)
        held[0] = 0
        best = int(held.argmax())
        if (
            best
            and best not in matched
            and held[best] >= max(_CORE_HELD * sizes[best], _CORE_PURITY * held.sum())
        ):
            matched.add(best)
            judged += 1
        elif 2 * np.count_nonzero(true.numbers[window][inside]) > inside.sum():
            judged += 1  # elsewhere, the truth may have left the print out
    return 2 * len(matched), judged + int(np.count_nonzero(sizes[1:]))


def _line_strips(cores: np.ndarray) -> tuple[list[Pixels], list[tuple[int, int]]]:
    """Without stories, the links are where the true lines go on at the head of another column."""
    strips = list(_pixels_by_number(cores).values())
    depths = [rows.mean() / len(cores) for rows, _ in strips]
    rises = (here > _COLUMN_FOOT and after < here - _COLUMN_RISE for here, after in pairwise(depths))
    return strips, [(n, n + 1) for n, rise in enumerate(rises) if rise]


def _story_strips(true: _Painted, ink: np.ndarray) -> tuple[list[Pixels], list[tuple[int, int]]]:
    """Running text cut across into strips, and the pairs that join one box of a story to the next."""
    running = true.having("headline", "body", "advert") & ~true.is_picture
    strips: list[Pixels] = []
    links, ends = [], dict[int, int]()
    for number, (rows, columns) in _pixels_by_number(true.numbers * ink).items():
        if running[number]:
            story = true.stories[number]
            if story in ends and true.roles[number] != "advert":
                links.append((ends[story], len(strips)))
            count = max(min((rows[-1] - rows[0]) // _STRIP_ROWS, len(rows) // _STRIP_INK), 1)
            strips += zip(np.array_split(rows, count), np.array_split(columns, count))
            ends[story] = len(strips) - 1
    return strips, links


def _count_links(found: _Painted, strips: list[Pixels], links: list[tuple[int, int]]) -> tuple[float, float]:
    """The strips are sorted as the found parts would have them read."""
    places = []
    for strip, (rows, columns) in enumerate(strips):
        held = np.bincount(found.numbers[rows, columns])
        held[0] = 0
        if held.sum() > _STRIP_FOUND * len(rows) and not found.is_picture[held.argmax()]:
            places.append((held.argmax(), rows.mean(), strip))
    return len(set(links) & set(pairwise(strip for *_, strip in sorted(places)))), len(links)


def _count_uncut(true: _Painted, found: _Painted, ink: np.ndarray) -> tuple[float, float]:
    _, marks, stats, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
    sides, areas = np.sort(stats[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]]), stats[:, cv2.CC_STAT_AREA]
    is_letter, verdicts = sides[:, 1] <= _RULE_SHAPE * sides[:, 0], []
    for pixels in _pixels_by_number(true.numbers * (ink & true.having("headline")[true.numbers])).values():
        names, index, sizes = np.unique(marks[pixels], return_inverse=True, return_counts=True)
        letters = is_letter[names] & (sizes > _LETTER_INSIDE * areas[names])
        held = _crossed(index, found.numbers[pixels], len(names), found.count)[:, ~found.is_picture]
        safe = letters & (held[:, 1:].max(axis=1, initial=0) >= _LETTER_HELD * sizes)
        if letters.any():
            verdicts.append(sizes[safe].sum() >= _LETTERS_SAFE * sizes[letters].sum())
    return sum(verdicts), len(verdicts)


def _count_pictures(true: _Painted, found: _Painted) -> tuple[float, float]:
    shared = _crossed(true.numbers, found.numbers, true.count, found.count)
    areas, wanted = shared.sum(axis=0), true.having("illustration")
    judged = found.is_picture & (2 * shared[true.having("advert", "header", UNSURE)].sum(axis=0) <= areas)
    union = np.maximum(shared.sum(axis=1, keepdims=True) + areas - shared, 1)
    return 2 * (shared / union >= _SAME_PICTURE)[wanted][:, judged].sum(), wanted.sum() + judged.sum()


def _count_headlines(true: _Painted, found: _Painted, shared: np.ndarray) -> tuple[float, float]:
    """A headline may be found in pieces; a found one is wrong only if it is mostly something else."""
    true_ink, found_ink = shared.sum(axis=1), shared.sum(axis=0)
    wanted, got = true.having("headline") & (true_ink > 0), found.having("headline") & (found_ink > 0)
    both = shared[wanted][:, got]
    hits = (both.sum(axis=1) >= _HEADLINE_FOUND * true_ink[wanted]).sum()
    return 2 * hits, hits + wanted.sum() + (both.sum(axis=0) < _HEADLINE_TRUE * found_ink[got]).sum()


def _count_stories(true: _Painted, found: _Painted, shared: np.ndarray) -> Counts:
    text = shared * ~true.having("illustration")[:, None]
    by_story = np.zeros((true.stories.max() + 1, found.stories.max() + 1))
    np.add.at(by_story, np.ix_(true.stories, found.stories), text)
    news = by_story[np.unique(true.stories[true.having("body", "table")])]
    if not news.any():
        return {}
    true_ink, found_ink, both = news.sum(axis=1, keepdims=True), by_story.sum(axis=0)[1:], news[:, 1:]
    recall = (both**2 / true_ink.clip(1)).sum() / true_ink.sum()
    precision = (both**2 / found_ink.clip(1)).sum() / max(both.sum(), 1)
    matches = both >= _SAME_STORY * (true_ink + found_ink - both).clip(1)
    return {
        "stories": (2 * recall * precision / (recall + precision) if recall else 0, 1),
        "whole": (matches.sum(), int(np.count_nonzero(true_ink))),
    }
