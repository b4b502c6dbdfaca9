"""From rows of words to running text: broken words are joined, and paragraphs kept."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from broadsheet.layout import Layout
from broadsheet.text.ocr import HYPHENS, Found, boxes_of
from broadsheet.text.page import PARAGRAPH, PageText, Passage, Word
from broadsheet.text.tokens import runs_leftward

if TYPE_CHECKING:
    from broadsheet.text.assign import Row

_STOPS = tuple(".!?:;\"'”“’»«)؟。।—")
_PUNCTUATION = ".,;:!?\"'”“„’‘»«()[]"
_AFTER_A_SUSPENDED_HYPHEN = ("und", "oder")  # "Ein- und Ausfuhr"
# In heights of the region's type:
_INDENT = 0.55
_SHORT = 1.5  # by which a paragraph's last line falls short
_BLANK = 1.6  # times the region's line pitch
_NEW_SIZE = 1.35  # times the last line's height starts a headline's next deck


@dataclass(frozen=True)
class _Shape:
    """How a row lies among the others of its region."""

    indented: bool
    short: bool
    apart: bool  # from the row above, by a gap or by the size of its type


def compose(rows: "list[Row]", layout: Layout) -> PageText:
    shapes = [
        shape for _, group in groupby(rows, lambda row: row.region.region_id) for shape in _shapes([*group])
    ]
    # A word at either end of a line may be a half.
    spellings = Counter(word.text.strip(_PUNCTUATION).lower() for row in rows for word in row.words[1:-1])
    limits = [layout.width, layout.height] * 2
    words = []
    for at, row in enumerate(rows):
        endings = [(word.text + " ", False) for word in row.words]
        last = row.words[-1]
        if at + 1 == len(rows) or not _same_flow(row, rows[at + 1]):
            endings[-1] = last.text + PARAGRAPH, False
        elif stem := _first_half(last, rows[at + 1].words[0].text, spellings):
            endings[-1] = stem, True
        else:
            endings[-1] = last.text + _space(row, rows[at + 1], shapes[at], shapes[at + 1]), False
        boxes = np.clip(boxes_of(row.words).round(), 0, limits).astype(int).tolist()
        place = row.region.story_id, row.region.region_id, row.line_id, at + 1
        for word, (x0, y0, x1, y1), ending in zip(row.words, boxes, endings):
            words.append(Word(word.text, x0, y0, x1, y1, word.confidence, *place, *ending))
    return PageText(tuple(words))


def passages(text: PageText, layout: Layout) -> list[Passage]:
    """The stories that have words, and each region in no story that has, but for the page's header."""
    headlines: dict[int | None, list[str]] = defaultdict(list)
    for region in sorted(layout.regions, key=lambda region: region.order):
        if region.role == "headline":
            headlines[region.story_id] += text.region(region.region_id).split()
    found = [
        Passage(story.story_id, None, story.kind, " ".join(headlines[story.story_id]) or None, words)
        for story in layout.stories
        if (words := text.story(story.story_id))
    ]
    return found + [
        Passage(None, region.region_id, "advert" if region.role == "advert" else "story", None, words)
        for region in layout.regions
        if region.story_id is None and region.role != "header" and (words := text.region(region.region_id))
    ]


def _same_flow(row: "Row", following: "Row") -> bool:
    """Whether a sentence may run from the one row into the other."""
    a, b = row.region, following.region
    if a is b:
        return True
    if a.role is None and b.role is None:
        return a.kind == b.kind and following.words[0].text[0].islower()
    return a.story_id == b.story_id and a.role == b.role and a.role in ("body", "advert") and a.kind == b.kind


def _first_half(word: Found, following: str, spellings: Counter[str]) -> str | None:
    """What a word that goes on in the next line gives to the whole; None if it does not go on."""
    stem = word.text.rstrip(HYPHENS)
    if not stem or not stem[-1].isalnum() or not following[0].isalnum():
        return None
    start, end = stem.strip(_PUNCTUATION).lower(), following.strip(_PUNCTUATION).lower()
    if stem == word.text:  # OCR often misses the hyphen, but the page may have the word elsewhere
        unknown_half = len(start) > 1 and following[0].islower() and not spellings[end]
        return stem if unknown_half and spellings[start + end] else None
    whole = (word.whole or "").strip(_PUNCTUATION).lower()
    if whole in (start + end, f"{start}-{end}"):
        return stem if whole == start + end else stem + "-"
    if following in _AFTER_A_SUSPENDED_HYPHEN:
        return None
    compound = (
        stem[-1].isdigit()
        or following[0].isdigit()
        or (following[0].isupper() and not stem.isupper())
        or spellings[f"{start}-{end}"] > spellings[start + end]
    )
    return stem + "-" if compound else stem


def _space(row: "Row", following: "Row", shape: _Shape, next_shape: _Shape) -> str:
    role, within = row.region.role, row.region is following.region
    if role == "table":
        return "\n"
    if role in ("headline", "header"):
        return PARAGRAPH if next_shape.apart else " "
    if following.words[0].text[0].islower():
        return " "
    stopped = row.words[-1].text.endswith(_STOPS)
    if within and next_shape.apart:
        return PARAGRAPH
    # Hanging and centred lines are indented too, so one sign alone is not enough.
    return PARAGRAPH if stopped + shape.short + next_shape.indented >= 2 else " "


def _shapes(rows: "list[Row]") -> list[_Shape]:
    """Margins are those of the nearest rows, since a column may lean or bend."""
    starts = np.array([row.level[:, 0].min() for row in rows])
    ends = np.array([row.level[:, 2].max() for row in rows])
    if runs_leftward("".join(row.words[0].text for row in rows)):
        starts, ends = -ends, -starts
    heights, steps = np.array([row.height for row in rows]), np.diff([row.middle for row in rows])
    height = np.median(heights)
    apart = steps > _BLANK * max(np.median(steps), height) if len(steps) else steps
    if rows[0].region.role in ("headline", "header"):
        larger, smaller = np.maximum(heights[1:], heights[:-1]), np.minimum(heights[1:], heights[:-1])
        apart = (larger > _NEW_SIZE * smaller) | (steps > 2 * larger)
    shapes = []
    for at in range(len(rows)):
        near = slice(max(at - 3, 0), at + 4)
        margins = np.sort(starts[near]), np.sort(ends[near])[::-1]
        second = int(len(margins[0]) > 3)  # the outermost may be a speck in the gutter
        indented = starts[at] - margins[0][second] > _INDENT * height
        short = margins[1][second] - ends[at] > _SHORT * height
        shapes.append(_Shape(bool(indented), bool(short), at > 0 and bool(apart[at - 1])))
    return shapes
