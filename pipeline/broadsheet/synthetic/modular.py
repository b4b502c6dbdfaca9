"""Pages of about 1940 to 2020: each story is a block of its own, often with only white space around it."""

from dataclasses import replace

from broadsheet.synthetic.display import set_captioned, set_fitted, set_headline, set_wrapped
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.galley import Galley
from broadsheet.synthetic.makeup import MakeUp
from broadsheet.synthetic.parts import Box, inset
from broadsheet.synthetic.prose import Copy
from broadsheet.synthetic.tables import set_table

_SHALLOWEST = 11  # lines that a story needs, with its head


class Modular(MakeUp):
    def __init__(self, forme: Forme, columns: int) -> None:
        super().__init__(forme, columns, ruled=forme.dice.chance(0.14))
        dice = self.dice
        self.rules_across = dice.choice([0, 0, 0.5, 1, 1])
        self.rules_down = not self.ruled and self.rules_across and dice.chance(0.6)
        self.thickness = dice.choice([1, 1, 1, 2, 4])
        self.space = round(self.pitch * dice.uniform(0.8, 2))  # between stories
        self.loudness = dice.choice([0.8, 1, 1, 1.2, 1.6])
        self.area = dice.choice([70, 110, 170, 260])  # lines of one column that a story takes, about
        self.decks, self.kickers = dice.choice([0.1, 0.4, 0.8]), dice.choice([0, 0.15, 0.6])
        self.tables = dice.choice([0.03, 0.03, 0.1, 0.4])
        self.lead = True

    def news(self, top: int, feet: list[int], bottom: int) -> None:
        self._slot(0, top, feet)

    def _slot(self, first: int, top: int, feet: list[int]) -> None:
        """Cut a run of columns into stories."""
        dice, least = self.dice, _SHALLOWEST * self.pitch
        usable = [n for n, foot in enumerate(feet) if foot - top > least / 2]
        if not usable:
            return
        first, feet = first + usable[0], feet[usable[0] : usable[-1] + 1]
        span, depth = len(feet), (max(feet) - top) / self.pitch
        large = sum(feet) - span * top > self.pitch * self.area * dice.uniform(0.7, 2) * (1 + self.lead)
        y = self._cut(top, feet) if large or (span == 1 and depth > dice.uniform(35, 90)) else None
        if large and span > 1 and (y is None or dice.chance(0.5 if span > 3 else 0.15)):
            middle = dice.choice([1, span - 1, dice.randint(1, span - 1)])
            if self.rules_down:
                x = self.edges[first + middle] - (self.gutter + 1) // 2
                self.forme.rule((x, top, x + 1, min(feet[middle - 1 : middle + 1])))
            self._slot(first, top, feet[:middle])
            self._slot(first + middle, top, feet[middle:])
        elif y is not None:
            # An L-shaped story keeps its first or last columns to the foot, and wraps around the next.
            kept = dice.randint(1, span // 2) if span > 2 and depth < 95 and dice.chance(0.3) else 0
            start, end = (kept, span) if dice.chance(0.7) else (0, span - kept)
            upper = [min(foot, y) if start <= n < end else foot for n, foot in enumerate(feet)]
            (self._story if kept else self._slot)(first, top, upper)
            below = [n for n in range(start, end) if feet[n] > y + least]
            if below and dice.chance(self.rules_across):
                x0, _, x1, _ = self.box(first + below[0], first + below[-1] + 1, y, y)
                self.forme.rule((x0, y + self.space // 2, x1, y + self.space // 2 + self.thickness))
            self._slot(first + start, y + self.space + self.thickness, feet[start:end])
        else:
            self._story(first, top, feet)

    def _cut(self, top: int, feet: list[int]) -> int | None:
        """A height at which to cut across, which leaves no column a sliver."""
        least = _SHALLOWEST * self.pitch + self.space
        for _ in range(4):
            y = round(top + (max(feet) - top) * self.dice.uniform(0.25, 0.75))
            y = min((foot for foot in feet if abs(foot - y) < least), default=y)
            if top + least < y < max(feet) - least:
                return y
        return None

    def _story(self, first: int, top: int, feet: list[int]) -> None:
        dice, forme, pitch, span = self.dice, self.forme, self.pitch, len(feet)
        box = x0, top, x1, foot = self.box(first, first + span, top, min(feet))
        square, lines = foot == max(feet), (foot - top) / pitch
        if square and span == 1 and lines > 35 and dice.chance(0.45):
            self._briefs(box)
            return
        boxed = square and lines > 12 and x1 - x0 > 10 * pitch and dice.chance(0.16)
        if boxed:
            x0, top, x1, foot = inset(box, round(pitch * dice.uniform(0.6, 1.1)))
        legs = [self.box(c, c + 1, top, y) for c, y in enumerate(feet, first)]
        if boxed or (square and span > 1 and dice.chance(0.3)):
            count = max(span + dice.choice([-1, -1, 0, 1] if span > 2 else [-1, 0, 0]), 1)
            count = max(min(count, int((x1 - x0) / pitch / 9)), 1)
            width = (x1 - x0 + self.gutter) / count
            legs = [
                (round(x0 + n * width), top, round(x0 + (n + 1) * width) - self.gutter, foot)
                for n in range(count)
            ]
            self.keep_unruled(box)
        copy = forme.begin()
        if (
            square
            and not self.lead
            and 0.5 < (x1 - x0) / (foot - top) < 2.2
            and lines > 14
            and dice.chance(0.2)
        ):
            y = top
            if dice.chance(0.5):
                face = self.house.head(pitch * dice.uniform(1.3, 2))
                y = set_headline(forme, (x0, y, x1, foot), copy, face, 1, self.house.head_align) + self.gap
            set_captioned(forme, (x0, y, x1, foot), copy)
        else:
            self._fill(self._display(legs, copy), copy)
        self.lead = self.lead and span == 1
        if boxed and dice.chance(0.5):
            forme.tint(box)
        elif boxed:
            forme.frame(box, dice.choice([1, 1, 2, 3]))

    def _display(self, legs: list[Box], copy: Copy) -> list[Box]:
        """Set a story's headline and picture, and return what they leave of its legs."""
        dice, pitch, count = self.dice, self.pitch, len(legs)
        top, foot = legs[0][1], min(leg[3] for leg in legs)
        tops, feet, lines = [top] * count, [leg[3] for leg in legs], (foot - top) / pitch
        place = ""
        if lines > 18 and dice.chance(self.house.pictures * (0.5 if count == 1 else 1 + 0.5 * self.lead)):
            place = dice.choice(["above", "under"] + ["under", "under", "beside", "foot"] * (count > 1))
        wide = count if place == "above" else dice.randint(max(count // 2, 1), count - (place == "beside"))
        # A picture is seldom over twice as wide as it is high.
        widest = max(int(1.2 * (foot - top) / (legs[0][2] - legs[0][0])), 1)
        place, wide = "under" if place == "above" and wide > widest else place, min(wide, widest)
        start = dice.choice([0, count - wide]) if place == "beside" else dice.randint(0, count - wide)
        start = count - wide if dice.chance(0.4) else start
        end, left, right = start + wide, legs[start][0], legs[start + wide - 1][2]

        def picture(y: int, may_fill: bool) -> int:
            depth, room = (
                (right - left) * dice.uniform(0.55, 1.3 if wide < 3 else 0.8),
                min(feet[start:end]) - y,
            )
            if room - depth < 7 * pitch:
                depth = room if may_fill else room * 0.55
            below = set_captioned(self.forme, (left, y, right, y + round(depth)), copy)
            self.keep_unruled((left, y, right, below))
            return below + round(pitch * dice.uniform(0.7, 1.2))

        headed = range(count)
        if place == "above":
            tops = [picture(top, may_fill=False)] * count
        elif place == "beside":
            headed = range(end, count) if start == 0 else range(start)
            tops[start:end] = [picture(top, may_fill=True)] * wide
        elif not place and count > 2 and lines < 22 and dice.chance(0.2):
            headed = range(1)  # the other legs start level with the head
        if place or not dice.chance(0.03):
            box = (legs[headed[0]][0], tops[headed[0]], legs[headed[-1]][2], foot)
            tops[headed[0] : headed[-1] + 1] = [self._head(box, copy, len(headed))] * len(headed)
        if place == "under":
            tops[start:end] = [picture(tops[start], may_fill=wide < count)] * wide
        elif place == "foot" and len(set(feet[start:end])) == 1:
            y = round(feet[start] - min((right - left) * 0.75, 0.6 * (feet[start] - tops[start])))
            set_captioned(self.forme, (left, y, right, feet[start]), copy)
            self.keep_unruled((left, y, right, feet[start]))
            feet[start:end] = [y - self.gap] * wide
        return [(leg[0], y0, leg[2], y1) for leg, y0, y1 in zip(legs, tops, feet, strict=True)]

    def _head(self, box: Box, copy: Copy, span: int) -> int:
        dice, forme, house, pitch = self.dice, self.forme, self.house, self.pitch
        x0, top, x1, foot = box
        y, foot, align, measure = top, foot - round(3 * pitch), house.head_align, (x1 - x0) / pitch
        size = pitch * (1.2 + measure / 32) * dice.uniform(0.8, 1.25) * self.loudness * (1 + 0.3 * self.lead)
        size = max(min(size, (foot - top) / 3.5, (x1 - x0) / 6), 1.2 * pitch)
        rows = max(min(round(dice.uniform(12, 24) * size / (x1 - x0)), int((foot - top) / size / 2.5), 4), 1)
        if foot - top > 12 * pitch and dice.chance(self.kickers):
            face = house.deck(pitch * dice.uniform(0.95, 1.4))
            face = house.in_capitals(face) if dice.chance(0.6) else face
            kicker = [copy.one(copy.topic.section + "|{place}")]
            y = set_fitted(forme, "headline", (x0, y, x1, foot), face, kicker, 1, align, (x0, x1)) + 3
            y = forme.rule((x0, y, x0 + (x1 - x0) * dice.chance(0.25), y + 1)) + self.gap
        if dice.chance(0.05):
            pad = round(0.3 * size)
            inner = (x0 + pad, y + pad, x1 - pad, foot)
            end = set_fitted(
                forme, "headline", inner, house.head(size), copy.headlines(), rows, align, (x0, x1)
            )
            forme.reverse((x0, y, x1, end + pad))
            y = end + pad
        else:
            y = set_headline(forme, (x0, y, x1, foot), copy, house.head(size), rows, align)
        if foot - y > 10 * pitch and dice.chance(self.decks):
            face, below = (
                house.deck(max(min(size * 0.5, 1.9 * pitch), 1.1 * pitch)),
                (x0, y + self.gap + 2, x1, foot),
            )
            if span > 1 and dice.chance(0.4):
                standfirst, below = next(copy.sentences), (*below[:3], min(foot, y + round(7 * pitch)))
                y = set_wrapped(
                    forme, "headline", below, face.sized(1.25 * pitch), standfirst, align, (x0, x1)
                )
            else:
                y = set_headline(forme, below, copy, face, dice.randint(1, 2) + (span == 1), align, deck=True)
        self.keep_unruled((x0, top, x1, y))
        return y + round(pitch * dice.uniform(0.4, 1.1))

    def _fill(self, legs: list[Box], copy: Copy) -> None:
        dice, forme, pitch = self.dice, self.forme, self.pitch
        legs, table = [leg for leg in legs if leg[3] - leg[1] > 2.5 * pitch], None
        if legs and dice.chance(self.tables):
            x0, y0, x1, y1 = legs[-1]
            if dice.chance(0.3):
                for leg in legs:
                    set_table(forme, leg)
                return
            if y1 - y0 > 14 * pitch:
                y = round(y0 + (y1 - y0) * dice.uniform(0.25, 0.6))
                legs[-1], table = (x0, y0, x1, y), (x0, y + self.gap, x1, y1)
        jump = (
            legs[-1]
            if legs and not table and legs[-1][3] - legs[-1][1] > 6 * pitch and dice.chance(0.2)
            else None
        )
        if jump:
            legs[-1] = (*jump[:3], jump[3] - round(1.3 * pitch))
        galley = Galley(forme, legs)
        if dice.chance(self.house.bylines):
            galley.byline(copy)
        galley.body(copy)
        if jump:
            words, box = [f"Continued on page {dice.randint(2, 20)}"], (jump[0], legs[-1][3] + 2, *jump[2:])
            set_fitted(forme, "body", box, self.house.caption, words, 1, "right", legs[-1])
        if table:
            set_table(forme, table)

    def _briefs(self, box: Box) -> None:
        """Short items. With heads of their own each is a story, and the column's label tops the first."""
        dice, forme, house, pitch = self.dice, self.forme, self.house, self.pitch
        tinted = dice.chance(0.3)
        x0, top, x1, foot = inset(box, round(0.6 * pitch) * tinted)
        copy, label = forme.begin(), house.in_capitals(house.head(1.4 * pitch))
        inner = (x0 + 4, top + self.gap, x1 - 4, foot)
        y = (
            set_fitted(forme, "headline", inner, label, ["In brief"], 1, house.head_align, (x0, x1))
            + self.gap
        )
        if dice.chance(0.5):
            forme.reverse((x0, top, x1, y))
        else:
            y = forme.dash(x0, x1, y, 1, 2)
        galley = Galley(forme, [(x0, y + self.gap + 2, x1, foot)])
        face = replace(house.head(pitch * dice.uniform(1.05, 1.5)), weight=0.04)
        if dice.chance(0.3):
            galley.body(copy, items=True)
        while galley.need(5):
            galley.y = set_headline(forme, galley.box, copy, face, dice.randint(1, 2), house.head_align)
            galley.skip(0.35)
            galley.body(copy, dice.randint(4, 12), opening=False)
            if galley.here < 8:
                galley.body(copy, opening=False)
                break
            galley.y = forme.dash(x0, x1, round(galley.y) + self.space // 2, self.rules_across > 0)
            galley.y += self.space // 2
            copy = forme.begin()
        if tinted:
            forme.tint(box)
