"""What all styles of page share: a grid of columns, the headers, and a stack of adverts."""

from abc import ABC, abstractmethod

import numpy as np

from broadsheet.layout import RULE
from broadsheet.synthetic.adverts import set_advert, set_classifieds
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.headers import Headers
from broadsheet.synthetic.parts import Box

# Columns from `first` up to `last`, between `top` and `bottom`.
Slot = tuple[int, int, int, int]


class MakeUp(ABC):
    """`feet` are the y at which each of a run of columns ends."""

    def __init__(self, forme: Forme, columns: int, ruled: bool) -> None:
        self.forme, self.columns, self.ruled = forme, columns, ruled
        self.dice, self.house, self.pitch = forme.dice, forme.house, forme.pitch
        self.height, width = forme.ink.shape
        self.margin = round(width * self.dice.uniform(0.025, 0.065))
        self.gutter = max(round(self.pitch * self.dice.uniform(*((0.5, 1.3) if ruled else (0.7, 1.7)))), 5)
        self.gap = max(round(self.pitch * self.dice.uniform(0.3, 0.8)), 3)
        self.edges: list[int] = (
            np.linspace(self.margin, width - self.margin + self.gutter, columns + 1).astype(int).tolist()
        )
        self._unruled: list[Box] = []

    def page(self) -> None:
        headers = Headers(self.forme)
        x0, _, x1, end = box = self.box(0, self.columns, self.margin, self.height - self.margin)
        top, bottom = headers.head(box), end - round(2.2 * self.pitch) * self.dice.chance(0.2)
        feet, adverts = self._plan_adverts(top, bottom, front=headers.number == 1)
        self.news(top, feet, bottom)
        for slot in adverts:
            self.adverts(*slot)
        if bottom < end:
            headers.foot((x0, bottom, x1, end))
        if self.ruled:
            self._rule_columns(top, bottom)

    @abstractmethod
    def news(self, top: int, feet: list[int], bottom: int) -> None: ...

    def box(self, first: int, last: int, top: int, bottom: int) -> Box:
        return self.edges[first], top, self.edges[last] - self.gutter, bottom

    def keep_unruled(self, box: Box) -> None:
        """No column rule will cross this box."""
        self._unruled.append(box)

    def adverts(self, first: int, last: int, top: int, bottom: int) -> None:
        dice, span, lines = self.dice, last - first, (bottom - top) / self.pitch
        if lines > 30 and dice.chance(0.25 if span == 1 else 0.08):
            for column in range(first, last):
                set_classifieds(self.forme, self.box(column, column + 1, top, bottom))
        elif span > 1 and dice.chance(0.7 if span > 3 else 0.3):
            middle = dice.randint(first + 1, last - 1)
            self.adverts(first, middle, top, bottom)
            self.adverts(middle, last, top, bottom)
        elif lines > 18 and dice.chance(lines / (25 + 22 * span)):
            y = round(top + (bottom - top) * dice.uniform(0.3, 0.7))
            self.adverts(first, last, top, y)
            self.adverts(first, last, y + self.gap, bottom)
        else:
            self.keep_unruled(self.box(first, last, top, bottom))
            set_advert(self.forme, self.box(first, last, top, bottom))

    def _plan_adverts(self, top: int, bottom: int, front: bool) -> tuple[list[int], list[Slot]]:
        """Steps that rise to one side of the page: where the news ends above them, and their slots."""
        dice, feet, slots = self.dice, [bottom] * self.columns, list[Slot]()
        if bottom - top < 40 * self.pitch or dice.chance(0.6 if front else 0.3):
            return feet, slots
        share = dice.uniform(0.12, 0.3) if front else dice.uniform(0.25, 1.1)
        last, mirrored = self.columns, dice.chance(0.25)
        while last > 0 and share * (bottom - top) > 8 * self.pitch:
            span = dice.randint(1, min(last, 4)) if share > 0.5 or dice.chance(0.75) else last
            y = round(bottom - share * (bottom - top))
            if y - top < 14 * self.pitch:
                y = top if span < self.columns else (top + bottom) // 2
            first = self.columns - last if mirrored else last - span
            slots.append((first, first + span, y, bottom))
            feet[first : first + span] = [y - 2 * self.gap] * span
            last, share = last - span, min(share, 1) * dice.uniform(0.4, 0.85) * dice.chance(0.7)
        return feet, sorted(slots)

    def _rule_columns(self, top: int, bottom: int) -> None:
        crossing = [box for kind, box in self.forme.blocks() if kind != RULE or box[3] - box[1] < 12]
        for edge in self.edges[1:-1]:
            x, free = edge - (self.gutter + 1) // 2, np.zeros(self.height + 1, np.int8)
            free[top:bottom] = 1
            for x0, y0, x1, y1 in crossing + self._unruled:
                if x0 < x - 1 and x + 2 < x1:
                    free[max(y0 - self.gap, 0) : y1 + self.gap] = 0
            for y0, y1 in (np.flatnonzero(np.diff(free, prepend=0)).reshape(-1, 2)).tolist():
                if y1 - y0 > 3 * self.pitch:
                    self.forme.rule((x, y0, x + 1 + (self.gutter > 13 and not self.house.modern), y1))
