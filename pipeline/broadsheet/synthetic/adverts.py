"""Display adverts and columns of classified notices."""

import numpy as np

from broadsheet.synthetic import topics
from broadsheet.synthetic.display import set_fitted, set_wrapped
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.galley import Galley
from broadsheet.synthetic.parts import Box, inset
from broadsheet.synthetic.prose import Copy
from broadsheet.synthetic.tables import set_table

_CLASSES = "Wanted|For Sale|To Let|Lost and Found|Situations|Notices|Lessons"


def set_advert(forme: Forme, box: Box) -> None:
    dice, pitch, modern = forme.dice, forme.pitch, forme.house.modern
    copy, least = forme.begin(news=False), min(box[2] - box[0], box[3] - box[1])
    if least < 3 * pitch:
        return
    framed, dark = dice.chance(0.75), dice.chance(0.1 if modern else 0.02)
    pad = min(round(pitch * dice.uniform(0.7, 1.6)) + 3, least // 5)
    x0, y, x1, bottom = inset(box, pad if framed or dark else pad // 2)
    if modern and not dark and dice.chance(0.2):
        forme.tint(box)
    if bottom - y > 10 * pitch:
        size = min(pitch * dice.uniform(1.3, 2.2 + (x1 - x0) / pitch / 25), (bottom - y) / 7)
        foot = round(bottom - 1.25 * size - 1.3 * pitch)
    else:
        size, foot = 0, bottom
    y = _slogan(forme, (x0, y, x1, foot), copy, 1.5) + round(0.6 * pitch)
    _fill(forme, (x0, y, x1, foot - round(0.4 * pitch)), copy, dark)
    if size:
        face = forme.house.fancy(size)
        y = set_fitted(forme, "advert", (x0, foot, x1, bottom), face, copy.all("{firm}")) + round(0.3 * pitch)
        address = copy.all("{street}|{many} {street}, {place}|{street}, {place}. Telephone {many}")
        set_fitted(forme, "advert", (x0, y, x1, bottom), forme.house.bold, address)
        if not dark and dice.chance(0.2 if modern else 0.04):
            forme.reverse((x0 - pad // 3, foot - pad // 3, x1 + pad // 3, bottom + pad // 3))
    if dark:
        forme.reverse(box)
    elif framed:
        _frame(forme, box, pad)
    elif not modern or dice.chance(0.5):
        forme.dash(box[0], box[2], box[1], 1, dice.choice([1, 2, 4]))


def set_classifieds(forme: Forme, box: Box) -> None:
    """One column of them, which is one advert."""
    dice, house, galley = forme.dice, forme.house, Galley(forme, [box])
    forme.begin(news=False)
    face = house.sans.sized(house.small.size) if house.modern else house.small
    first = dice.choice([house.bold.sized(face.size), house.in_capitals(face)])
    ruled, hanging, head = dice.chance(0.6), dice.chance(0.6), house.head(forme.pitch * dice.uniform(1, 1.5))
    while galley.need(2):
        copy = Copy(dice, "harvest")
        if galley.here > 6 and (galley.y == box[1] or dice.chance(0.12)):
            top = round(galley.y)
            galley.skip(0.4)
            galley.aside(head, copy.one(_CLASSES), "centre", "advert")
            if house.modern and hanging:
                forme.reverse((box[0], top, box[2], round(galley.y)))
            galley.skip(0.3)
        word, *rest = " ".join(copy.one(topics.NOTICES) for _ in range(dice.randint(1, 2))).split()
        tokens = [(word, first), *((word, face) for word in rest)]
        galley.paragraph(tokens, "advert", -house.indent if hanging else house.indent, 0.85)
        if galley.here > 2:
            galley.y = forme.dash(box[0], box[2], round(galley.y) + 2, ruled) + 3


def _fill(forme: Forme, box: Box, copy: Copy, dark: bool) -> None:
    x0, y, x1, bottom = box
    dice, house, pitch = forme.dice, forme.house, forme.pitch
    if x1 - x0 > 26 * pitch and bottom - y > 7 * pitch and dice.chance(0.6):
        middle, gap = round(x0 + (x1 - x0) * dice.uniform(0.35, 0.65)), round(0.7 * pitch)
        _fill(forme, (x0, y, middle - gap, bottom), copy, dark)
        _fill(forme, (middle + gap, y, x1, bottom), copy, dark)
        return
    pictured = dark
    while bottom - y > 1.2 * pitch:
        chance, margin = dice.random(), round((x1 - x0) * dice.uniform(0, 0.15))
        narrow = (x0 + margin, y, x1 - margin)
        if not pictured and bottom - y > 7 * pitch and dice.chance(0.2 + 0.5 * house.pictures):
            foot = min(y + round((x1 - x0) * dice.uniform(0.5, 1.2)), bottom)
            y, pictured = forme.picture((*narrow, foot), "advert"), bottom - foot < 25 * pitch
        elif chance < 0.35:
            y = _slogan(forme, (x0, y, x1, bottom), copy, 1)
        elif chance < 0.45:
            price = [f"${dice.randint(1, 99)}.{dice.choice(['00', '50', '95'])}"]
            y = set_fitted(
                forme, "advert", (*narrow, bottom), house.fancy(pitch * dice.uniform(1.5, 4)), price
            )
        elif chance < 0.53:
            y = set_table(forme, (*narrow, min(y + round(pitch * dice.uniform(5, 12)), bottom)), "advert")
        else:
            face = dice.choice([house.body, house.sans, house.bold, house.italic])
            face = face.sized(face.size * dice.uniform(0.9, 1.4))
            text = " ".join(dice.sample(copy.all(topics.PUFFS), dice.randint(1, 6)))
            align = dice.choice(["centre", "justify", "left" if house.modern else "justify"])
            y = set_wrapped(forme, "advert", (*narrow, bottom), face, text, align)
        y += round(pitch * dice.uniform(0.4, 1.5))


def _slogan(forme: Forme, box: Box, copy: Copy, least: float) -> int:
    dice, pitch = forme.dice, forme.pitch
    size = pitch * (least + dice.expovariate(1 / (0.5 + (box[2] - box[0]) / pitch / 25)))
    face = forme.house.fancy(max(min(size, (box[3] - box[1]) / 2, 9 * pitch), pitch))
    align = "left" if forme.house.modern and dice.chance(0.3) else "centre"
    slogans = dice.sample(copy.all(topics.SLOGANS), 5)
    return set_fitted(forme, "advert", box, face, slogans, dice.choice([1, 1, 2]), align)


def _frame(forme: Forme, box: Box, pad: int) -> None:
    dice, thickest = forme.dice, max(pad // 2, 1)
    thickness = min(dice.choice([1, 1, 2, 2, 3, 5, 8]), thickest)
    forme.frame(box, thickness)
    if thickness > 2 and dice.chance(0.5):  # beads or a coupon's dashes
        x0, y0, x1, y1 = box
        beat = 2 * thickness + 2
        across = [forme.ink[y : y + thickness, x0:x1].T for y in (y0, y1 - thickness)]
        down = [forme.ink[y0:y1, x : x + thickness] for x in (x0, x1 - thickness)]
        for side in across + down:
            side[np.arange(len(side)) % beat >= beat - 3] = 0
    elif thickness + 4 < pad - 2 and dice.chance(0.2):
        forme.frame(inset(box, thickness + 2), 1)
