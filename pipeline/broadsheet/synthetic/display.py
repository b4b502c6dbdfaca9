"""Type that stands on lines of its own: headlines, captions and the lines of adverts.

Each function sets one thing from the top of a box, as far as there is room, and returns the y where it ends.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import log

from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.parts import Box
from broadsheet.synthetic.prose import Copy
from broadsheet.synthetic.topics import WRITERS
from broadsheet.synthetic.typeface import CAPITAL, DESCENT, Typeface


def set_fitted(
    forme: Forme,
    role: str,
    box: Box,
    face: Typeface,
    choices: Sequence[str],
    rows: int = 1,
    align: str = "centre",
    joint: Hashable = None,
) -> int:
    """The one of `choices` that best fills `rows` lines, narrowed or made smaller if it must be."""
    width = box[2] - box[0]
    if width < forme.pitch or face.size <= 0:
        return box[1]
    measure = width * (0.84 if align in ("steps", "hanging") and rows > 1 else 1)
    wanted = rows * measure * forme.dice.uniform(0.75, 0.95)
    words = min(choices, key=lambda text: abs(log(face.width(text) / wanted))).split()
    ends = list(accumulate(face.width(word) + face.space for word in words))
    cuts = {
        min(range(len(ends)), key=lambda i: abs(ends[i] - ends[-1] * r / rows)) + 1
        for r in range(1, rows + 1)
    }
    lines = [words[start:end] for start, end in pairwise([0, *sorted(cuts)])]
    over = max(face.width(" ".join(line)) for line in lines) / measure
    if over > 1:
        narrower = min(over, 1.2)
        face = replace(face, squeeze=face.squeeze / narrower, size=face.size * narrower / over)
    elif (
        align == "hanging" and min(face.width(" ".join(line)) for line in lines[:-1] or lines) < 0.8 * measure
    ):
        align = "centre"
    elif align == "steps":
        face = replace(face, squeeze=face.squeeze / max(over, 0.8))
    return (
        _set_rows(forme, role, box, face, lines, align, joint) if face.size > 0.45 * forme.pitch else box[1]
    )


def set_wrapped(
    forme: Forme, role: str, box: Box, face: Typeface, text: str, align: str, joint: Hashable = None
) -> int:
    lines: list[list[str]] = []
    width = box[2] - box[0]
    used: float = width
    for word in text.split():
        if face.width(word) > width:
            continue
        used += face.space + face.width(word)
        if used > width:
            lines.append([])
            used = face.width(word)
        lines[-1].append(word)
    return _set_rows(forme, role, box, face, lines, align, joint, leading=1.12)


def set_headline(
    forme: Forme, box: Box, copy: Copy, face: Typeface, rows: int, align: str, deck: bool = False
) -> int:
    """Decks and kickers that are set to the same measure, one after another, make one part."""
    choices = copy.decks() if deck else copy.headlines()
    if forme.house.title_case:
        choices = [" ".join(w.capitalize() if len(w) > 3 else w for w in text.split()) for text in choices]
    return set_fitted(forme, "headline", box, face, choices, rows, align, joint=(box[0], box[2]))


def set_captioned(forme: Forme, box: Box, copy: Copy) -> int:
    """A picture that fills the box but for the room that its caption needs."""
    x0, top, x1, bottom = box
    dice, house, pitch = forme.dice, forme.house, forme.pitch
    text = copy.caption(dice.randint(1, 2 + (x1 - x0 > 30 * pitch) * 2))
    if house.modern and x1 - x0 > 30 * pitch and bottom - top > 12 * pitch and dice.chance(0.15):
        side, gap = round(pitch * dice.uniform(7, 11)), round(0.7 * pitch)
        left = dice.chance(0.5)
        forme.picture((x0 + side + gap, top, x1, bottom) if left else (x0, top, x1 - side - gap, bottom))
        rows = int(house.caption.width(text) / side * 1.3) + 2
        y = top if dice.chance(0.5) else max(top, round(bottom - rows * pitch))
        x = x0 if left else x1 - side
        align = "right" if left and dice.chance(0.5) else "left"
        set_wrapped(forme, "caption", (x, y, x + side, bottom), house.caption, text, align)
        return bottom
    if dice.chance(0.08):
        return forme.picture(box)
    credit, title = house.modern and dice.chance(0.45), dice.chance(0.1 if house.modern else 0.35)
    rows = int(house.caption.width(text) * 1.12 / max(x1 - x0, 1)) + 1
    y = forme.picture((x0, top, x1, round(bottom - (rows + 0.6 + 0.9 * credit + 1.3 * title) * pitch)))
    if y == top:
        return top
    y += round(pitch * dice.uniform(0.2, 0.5)) + 1
    if credit:
        face, name = house.sans.sized(0.6 * pitch), f"Photo: {copy.one(WRITERS)}"
        y = set_wrapped(forme, "caption", (x0, y - 1, x1, bottom), face, name, "right", box) + 2
    if title:
        face, names = house.in_capitals(house.bold), copy.all(copy.topic.headlines)[:3]
        y = set_fitted(forme, "caption", (x0, y, x1, bottom), face, names, 1, house.head_align, box)
        y += round(0.3 * pitch)
    align = "centre" if house.head_align == "centre" and rows < 3 else house.body_align
    return set_wrapped(forme, "caption", (x0, y, x1, bottom), house.caption, text, align, box)


def _set_rows(
    forme: Forme,
    role: str,
    box: Box,
    face: Typeface,
    rows: Sequence[Sequence[str]],
    align: str,
    joint: Hashable,
    leading: float | None = None,
) -> int:
    """Beyond the alignments of a line, rows may go down in "steps", or be "hanging" from the first."""
    x0, y, x1, bottom = box
    leading = leading or forme.dice.uniform(0.98, 1.18) - 0.1 * face.capitals
    baseline, lines = y + (CAPITAL + 0.05) * face.size, []
    for number, row in enumerate(rows):
        if baseline + DESCENT * face.size > bottom:
            break
        left, how, last = float(x0), align, number == len(rows) - 1
        if align == "steps":
            slack = x1 - x0 - face.width(" ".join(row))
            step = (number / (len(rows) - 1) - 0.5) * min(slack, 0.25 * (x1 - x0)) if len(rows) > 1 else 0
            left, how = x0 + slack / 2 + step, "left"
        elif align == "hanging":
            left, how = x0 + 0.1 * (x1 - x0) * (number > 0), "left" if last else "justify"
        elif align == "justify" and last:
            how = "left"
        lines.append(forme.line([(word, face) for word in row], left, x1, baseline, how))
        y, baseline = max(y, lines[-1].box[3]), baseline + leading * face.size
    forme.text(role, lines, joint)
    return y
