"""Prices, scores and timetables: wide gaps that are not gutters."""

from broadsheet.synthetic import topics
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.parts import Box, DrawnLine, around

_NAMES = f"{topics.FILLERS['place']}|{topics.WARES}|{topics.FILLERS['street']}|{topics.FIRMS}".split("|")
_HEADS = ("P", "W", "L", "Pts", "High", "Low", "Last", "Net", "a.m.", "p.m.")


def set_table(forme: Forme, box: Box, role: str = "table") -> int:
    """Fill the box with rows, and return the y where they end."""
    x0, top, x1, bottom = box
    dice, house = forme.dice, forme.house
    face = house.sans if house.modern and dice.chance(0.7) else house.body
    face = face.sized(face.size * dice.uniform(0.75, 1))
    bold, step = house.bold.sized(face.size), face.size * dice.uniform(1.08, 1.4)
    pattern = dice.choice(["{0}", "{0}", "{0}.{1:02}", "{0}{1}", "{0}-{2}"])
    cell = face.size * (dice.uniform(2, 3) if pattern == "{0}" else dice.uniform(3.2, 4.5))
    cell = max(cell, (x1 - x0) / 14)
    most = int((x1 - x0 - 6 * face.size) / cell)
    if most < 1 or bottom - top < 4.5 * step:
        return top
    count = dice.randint((most + 1) // 2, most)
    edges = [x1 - cell * n for n in range(count, -1, -1)]
    names = [name for name in _NAMES if face.width(name) < edges[0] - x0] or ["Tea"]
    leaders, ruled = dice.chance(0.25 if house.modern else 0.7), dice.chance(0.35)
    striped, headed = house.modern and dice.chance(0.2), count > 1 and dice.chance(0.7)
    y, lines = float(top), list[DrawnLine]()
    while y + step <= bottom:
        head, baseline = headed and not lines, y + 0.78 * step
        if striped and len(lines) % 2:
            forme.ink[round(y) : round(y + step), x0:x1] = 35
        name = ["Name"] if head else dice.choice(names).split()
        cells = [forme.line([(word, bold if head else face) for word in name], x0, x1, baseline, "left")]
        for right in edges[1:]:
            figure = pattern.format(dice.randint(0, 40), dice.randint(0, 99), dice.randint(0, 9))
            token = (dice.choice(_HEADS[: 4 if pattern == "{0}" else None]), bold) if head else (figure, face)
            cells.append(forme.line([token], right - cell, right - 2, baseline, "right"))
        if leaders and not head:
            dots = slice(cells[0].box[2] + 3, cells[1].box[0] - 3, max(round(face.size / 2.5), 3))
            forme.ink[round(baseline) - 1 - (face.size > 14) : round(baseline), dots] = 230
        words = tuple(word for one in cells for word in one.words)
        lines.append(DrawnLine(around(one.box for one in cells), round(baseline), words))
        y += step
        if head and ruled:
            y = forme.rule((x0, round(y) + 1, x1, round(y) + 2)) + 2
    if ruled and not house.modern:
        for x in edges[:-1]:
            forme.rule((round(x) + 1, top, round(x) + 2, round(y)))
    forme.text(role, lines)
    return round(y)
