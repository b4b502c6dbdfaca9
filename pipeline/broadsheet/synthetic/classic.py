"""Pages of about 1840 to 1940: stories follow one another down the columns, under heads of many decks."""

from broadsheet.synthetic.adverts import set_advert
from broadsheet.synthetic.display import set_captioned, set_fitted, set_headline
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.galley import Galley
from broadsheet.synthetic.makeup import MakeUp
from broadsheet.synthetic.parts import Box
from broadsheet.synthetic.prose import Copy
from broadsheet.synthetic.tables import set_table


class Classic(MakeUp):
    def __init__(self, forme: Forme, columns: int) -> None:
        super().__init__(forme, columns, ruled=forme.dice.chance(0.75))
        dice = self.dice
        # A loud paper tops its columns with large heads; a quiet one runs on from column to column.
        self.loud = dice.chance(0.55)
        self.length = dice.choice([14, 25, 45, 80])  # of a story on average, in lines
        self.boxed = dice.choice([0, 0, 0.05, 0.25])  # the share of small heads
        self.headless = dice.choice([0.03, 0.1, 0.35])
        self.end_dash = dice.choice([0, 0.2, 0.3, 0.45, 1, 1])  # its share of the column

    def news(self, top: int, feet: list[int], bottom: int) -> None:
        dice, lowest = self.dice, min(feet)
        if lowest - top > 55 * self.pitch and dice.chance(0.05 if self.loud else 0.35):
            y = round(top + (lowest - top) * dice.uniform(0.55, 0.78))
            self._columns([top] * self.columns, [y - self.gap] * self.columns)
            x0, _, x1, _ = self.box(0, self.columns, y, y)
            self._feuilleton(self.forme.dash(x0, x1, y, 1, dice.choice([2, 3, 5])) + 2 * self.gap, feet)
        elif self.loud and self.columns > 2 and lowest - top > 35 * self.pitch and dice.chance(0.4):
            self._columns(self._banner(top, feet), feet)
        else:
            self._columns([top] * self.columns, feet)

    def _columns(self, tops: list[int], feet: list[int]) -> None:
        """From left to right, with a story across several columns here and there."""
        dice, first, waiting = self.dice, 0, list[Box]()
        while first < self.columns:
            last = min(first + dice.choice([2, 2, 3, 4]), self.columns)
            top, foot = max(tops[first:last]), min(feet[first:last])
            wide = last - first > 1 and top == min(tops[first:last]) and foot - top > 24 * self.pitch
            if not (wide and dice.chance(0.4 if self.loud else 0.1)):
                waiting.append(self.box(first, first + 1, tops[first], feet[first]))
                first += 1
                if self.loud and dice.chance(0.6):
                    self._run(waiting)
                    waiting = []
                continue
            if foot - top > 60 * self.pitch and dice.chance(0.35):
                y = round(top + (foot - top) * dice.uniform(0.3, 0.6))
                waiting += [self.box(c, c + 1, top, y) for c in range(first, last)]
                x0, _, x1, _ = self.box(first, last, y, y)
                top = self.forme.dash(x0, x1, y + self.gap, 1, dice.choice([1, 2, 4])) + self.gap
            self._run(waiting)
            ends = self._spanning(first, top, feet[first:last])
            waiting = [self.box(c, c + 1, y, feet[c]) for c, y in enumerate(ends, first)]
            first = last
        self._run(waiting)

    def _banner(self, top: int, feet: list[int]) -> list[int]:
        """A head across the page, whose story drops into one column. Returns where each column is free."""
        dice, forme = self.dice, self.forme
        copy, (x0, y, x1, foot) = forme.begin(), self.box(0, self.columns, top, min(feet))
        size = min((x1 - x0) / dice.uniform(13, 26), 6 * self.pitch)
        for deck in range(dice.choice([1, 1, 2])):
            face = self.house.head(size / (1 + 0.7 * deck))
            y = set_headline(forme, (x0, y, x1, foot), copy, face, 1, "centre", deck > 0) + self.gap
        y = forme.dash(x0, x1, y, dice.chance(0.7), dice.randint(1, 2)) + self.gap
        tops, column = [y] * self.columns, dice.choice([0, self.columns - 1, self.columns - 1])
        galley = Galley(forme, [self.box(column, column + 1, y, feet[column])])
        self._head(galley, copy, large=True)
        lines = galley.room * dice.uniform(0.4, 1.5)
        galley.body(copy, lines if galley.room - lines > 12 else galley.room)
        tops[column] = self._end(galley) if galley.here > 5 else feet[column]
        return tops

    def _spanning(self, first: int, top: int, feet: list[int]) -> list[int]:
        """A story under a head across its columns, with legs that may be unequal. Returns where they end."""
        dice, forme, pitch, span = self.dice, self.forme, self.pitch, len(feet)
        copy, (x0, y, x1, foot) = forme.begin(), self.box(first, first + span, top, min(feet))
        pictured = dice.chance(0.2 + self.house.pictures)
        alone = pictured and dice.chance(0.3)
        if not alone or dice.chance(0.6):
            face = self.house.head(pitch * dice.uniform(1.5, 2 + 0.45 * span))
            align = dice.choice(["centre", "steps"])
            y = set_headline(forme, (x0, y, x1, foot), copy, face, dice.randint(1, 2), align) + self.gap
            if not alone and dice.chance(0.5):
                y = forme.dash(x0, x1, y, 0.2) + self.gap
                face = self.house.deck(pitch * dice.uniform(1.1, 1.5))
                y = set_headline(forme, (x0, y, x1, foot), copy, face, dice.randint(1, 2), "centre", True)
                y = forme.dash(x0, x1, y + self.gap, 0.2 * dice.chance(0.6)) + self.gap
        self.keep_unruled((x0, top, x1, y - self.gap))
        tops, over = [y] * span, dict[int, Box]()
        if pictured:
            start = 0 if alone else dice.randrange(span)
            end = span if alone else dice.randint(start + 1, span)
            left, _, right, _ = self.box(first + start, first + end, y, foot)
            if not alone and foot - y > 55 * pitch and dice.chance(0.6):  # the text flows on past it
                sunk = y + round((foot - y) * dice.uniform(0.12, 0.35))
                over = {c: self.box(c, c + 1, y, sunk) for c in range(first + start, first + end)}
                y = forme.dash(left, right, sunk + self.gap, dice.chance(0.4)) + self.gap
            depth = min((right - left) * dice.uniform(0.6, 1.4), (foot - y) * 0.65)
            below = set_captioned(forme, (left, y, right, y + round(depth)), copy) + self.gap
            self.keep_unruled((left, y, right, below - self.gap))
            tops[start:end] = [below] * (end - start)
        if alone:
            return [forme.dash(x0, x1, tops[0], 1, 2) + self.gap] * span
        level = max(tops) + 4 * pitch + (foot - max(tops)) * dice.uniform(0.1, 0.9)
        even = dice.chance(0.5)
        ends = [
            level if even else dice.uniform(y + 6 * pitch, max(limit, level))
            for y, limit in zip(tops, feet, strict=True)
        ]
        ends = [
            limit if limit - end < 10 * pitch else round(end) for end, limit in zip(ends, feet, strict=True)
        ]
        legs = [
            self.box(c, c + 1, y, int(end)) for c, (y, end) in enumerate(zip(tops, ends, strict=True), first)
        ]
        galley = Galley(forme, sorted([*legs, *over.values()]))
        if not pictured and dice.chance(0.3) and galley.here > 20:
            self._head(galley, copy, large=False)
        galley.body(copy)
        if even and max(ends) < foot:
            return [forme.dash(x0, x1, legs[0][3] + self.gap, 1, dice.randint(1, 2)) + self.gap] * span
        return [
            forme.dash(left, right, end + self.gap, end < limit) + self.gap
            for (left, _, right, end), limit in zip(legs, feet, strict=True)
        ]

    def _feuilleton(self, top: int, feet: list[int]) -> None:
        forme = self.forme
        copy, wide = forme.begin(), self.dice.chance(0.3)
        box = self.box(0, self.columns if wide else 1, top, min(feet))
        face = self.house.head(self.pitch * self.dice.uniform(1.4, 2.2))
        y = set_fitted(forme, "headline", box, face, ["Feuilleton."], joint=(box[0], box[2])) + self.gap
        y = set_headline(forme, (box[0], y, *box[2:]), copy, self.house.deck(1.2 * self.pitch), 1, "centre")
        self.keep_unruled((*box[:3], y))
        tops = [y + self.gap if wide or column == 0 else top for column in range(self.columns)]
        Galley(forme, [self.box(c, c + 1, tops[c], feet[c]) for c in range(self.columns)]).body(copy)

    def _run(self, legs: list[Box]) -> None:
        """Stories one after another, until the legs are full."""
        dice, forme, galley = self.dice, self.forme, Galley(self.forme, legs)
        while galley.need(3):
            x0, y, x1, bottom = galley.box
            at_top = y == galley.legs[0][1]
            if not at_top and galley.here > 8 and dice.chance(0.25 if galley.here < 20 else 0.03):
                foot = bottom if galley.here < 24 else y + round(self.pitch * dice.uniform(7, 16))
                set_advert(forme, (x0, y, x1, foot))
                galley.y = foot + self.gap
                continue
            copy, large = (
                forme.begin(),
                self.loud and galley.here > 25 and dice.chance(0.85 if at_top else 0.15),
            )
            if large or (galley.here > 4 and not dice.chance(self.headless)):
                self._head(galley, copy, large)
            self._story(galley, copy, 3 + dice.expovariate(1 / self.length) + 15 * large)
            if 0 < galley.here < 7:
                galley.body(copy, int(galley.here), opening=False)
            if galley.here >= 3:
                galley.y = self._end(galley)

    def _story(self, galley: Galley, copy: Copy, lines: float) -> None:
        dice, forme, pitch = self.dice, self.forme, self.pitch
        if dice.chance(self.house.bylines):
            galley.byline(copy)
        items, pictured = dice.chance(0.2), lines > 15 and dice.chance(0.3 * self.house.pictures)
        if not pictured and not dice.chance(0.1):
            galley.body(copy, lines * (1 + 2 * items * self.loud), items=items)
            return
        galley.body(copy, lines * dice.uniform(0.05, 0.5))
        if galley.here > 12:
            x0, y, x1, bottom = galley.box
            y += self.gap
            if not pictured:
                y = set_table(forme, (x0, y, x1, min(y + round(pitch * dice.uniform(5, 30)), bottom)))
            elif x1 - x0 > 16 * pitch and dice.chance(0.3):
                # Half a column wide, with the text running down its side.
                half, foot, left = (x1 - x0) // 2, y + round(10 * pitch), dice.chance(0.5)
                forme.picture(
                    (x0, y, x0 + half - self.gap, foot) if left else (x1 - half + self.gap, y, x1, foot)
                )
                galley.legs[0] = (x0, foot + self.gap, x1, bottom)
                galley.legs.appendleft(
                    (x0 + half, y, x1, foot + self.gap) if left else (x0, y, x1 - half, foot + self.gap)
                )
                y, lines = y - self.gap, max(lines, 30)
            else:
                foot = min(y + round((x1 - x0) * dice.uniform(0.9, 1.6)), bottom)
                y = set_captioned(forme, (x0, y, x1, foot), copy)
            galley.y = y + self.gap
        galley.body(copy, lines / 2, opening=False)

    def _head(self, galley: Galley, copy: Copy, large: bool) -> None:
        """A head in one column."""
        dice, forme, house, pitch = self.dice, self.forme, self.house, self.pitch
        if not galley.need(3):
            return
        x0, y, x1, bottom = galley.box
        bottom -= round(2.2 * pitch)
        if large:
            face, rows, decks = (
                house.head(pitch * dice.uniform(1.6, 2.7)),
                dice.randint(1, 3),
                dice.randint(1, 4),
            )
        else:
            face = (
                house.head(pitch * dice.uniform(1, 1.6))
                if dice.chance(0.7)
                else house.in_capitals(house.bold)
            )
            rows, decks = dice.choice([1, 1, 2]), dice.chance(0.25) + dice.chance(0.05)
        align = dice.choice(["centre", "steps"]) if self.loud else house.head_align
        if not large and galley.here > 9 and dice.chance(self.boxed):
            pad = round(0.7 * pitch)
            foot = (
                set_headline(forme, (x0 + pad, y + pad, x1 - pad, bottom), copy, face, rows, "centre") + pad
            )
            forme.frame((x0, y, x1, foot), dice.randint(1, 3))
            galley.y = foot + self.gap
            return
        if rows == 1 and not large and dice.chance(0.5):
            short = [copy.one(f"{copy.topic.section}.|{copy.topic.headlines.split('|')[0]}.")]
            y = set_fitted(forme, "headline", (x0, y, x1, bottom), face, short, joint=(x0, x1))
        else:
            y = set_headline(forme, (x0, y, x1, bottom), copy, face, rows, align)
        gap, dash = max(self.gap * 2 // 3, 3), dice.uniform(0.15, 0.3) * dice.chance(0.85 if large else 0.4)
        for deck in range(decks):
            if bottom - y < 6 * pitch:
                break
            y = forme.dash(x0, x1, y + gap, dash) + gap
            face, rows = house.deck(pitch * dice.uniform(0.95, 1.3)), dice.randint(2, 3 + large)
            if deck % 2:
                face, rows = house.in_capitals(face), dice.randint(1, 2)
            align = "hanging" if rows > 2 and dice.chance(0.5) else "centre"
            y = set_headline(forme, (x0, y, x1, bottom), copy, face, rows, align, deck=True)
        galley.y = forme.dash(x0, x1, y + gap, dash) + gap if dash and decks else y + gap

    def _end(self, galley: Galley) -> int:
        """Close a story, and return where the next may start."""
        x0, y, x1, _ = galley.box
        thickness = self.dice.choice([1, 1, 2, 4]) if self.end_dash == 1 else 1
        return self.forme.dash(x0, x1, y + self.gap, self.end_dash, thickness) + self.gap + 1
