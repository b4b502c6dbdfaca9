"""Making up a newspaper page: a masthead over a grid of columns, cut into stories and adverts."""

from dataclasses import dataclass

import numpy as np

from broadsheet.synthetic.forme import Box, Forme, Stock


@dataclass(frozen=True)
class DrawnPage:
    grey: np.ndarray
    truth: list[tuple[int, Box]]


def draw_page(
    rng: np.random.Generator, width: int, height: int, pitch: float, columns: int, stock: Stock | None = None
) -> DrawnPage:
    """Black on white, with body lines about `pitch` pixels apart."""
    forme = Forme(rng, stock or Stock(), width, height, pitch)
    _MakeUp(forme, columns).page()
    return DrawnPage(255 - forme.ink, forme.truth)


class _MakeUp:
    """A slot is a range of columns, `first` up to `last`, between `top` and `bottom`."""

    def __init__(self, forme: Forme, columns: int) -> None:
        self.forme, self.rng, self.pitch, self.columns = forme, forme.rng, forme.pitch, columns
        self.height, self.width = forme.ink.shape
        self.margin = round(self.width * self.rng.uniform(0.025, 0.07))
        self.ruled = self.rng.random() < 0.55
        self.gutter = max(
            round(self.pitch * self.rng.uniform(*((0.45, 1.3) if self.ruled else (0.6, 1.8)))), 5
        )
        self.gap = max(round(self.pitch * self.rng.uniform(0.3, 0.8)), 3)
        self.edges = np.linspace(self.margin, self.width - self.margin + self.gutter, columns + 1).astype(int)
        self.adverts = self.rng.choice([0.05, 0.15, 0.6])
        self.pictures = self.rng.choice([0.1, 0.3, 0.5])

    def page(self) -> None:
        x0, y, x1, bottom = self.box(0, self.columns, self.margin, self.height - self.margin)
        if self.rng.random() < 0.5:
            y = self.forme.headline((x0, y, x1, bottom), self.width / self.pitch / self.rng.uniform(9, 16))
            y = self.forme.rule((x0, y + self.gap, x1, y + self.gap + 2))
        third, y = (x1 - x0) // 3, y + self.gap
        y = max(
            self.forme.headline((x, y, x + third * 2 // 3, bottom), 1.2)
            for x in (x0, x0 + third * 7 // 6, x1 - third * 2 // 3)
        )
        if self.rng.random() < 0.85:
            y = self.forme.rule((x0, y + 3, x1, y + 3 + int(self.rng.integers(1, 8))), double=True)
        self.slot(0, self.columns, y + self.gap, bottom)

    def box(self, first: int, last: int, top: int, bottom: int) -> Box:
        return int(self.edges[first]), top, int(self.edges[last]) - self.gutter, bottom

    def slot(self, first: int, last: int, top: int, bottom: int) -> None:
        span, lines, chance = last - first, (bottom - top) / self.pitch, self.rng.random()
        if span > 1 and chance < (0.75 if span > 3 else 0.25):
            middle = int(self.rng.integers(first + 1, last))
            self.column_rule(middle, top, bottom)
            self.slot(first, middle, top, bottom)
            self.slot(middle, last, top, bottom)
        elif lines > 30 and self.rng.random() < lines / 110:
            y = int(top + (bottom - top) * self.rng.uniform(0.25, 0.75))
            self.slot(first, last, top, y)
            self.slot(first, last, self.cross_rule(self.box(first, last, y, bottom)), bottom)
        elif self.rng.random() < self.adverts and lines < 80:
            self.advert(self.box(first, last, top, bottom))
        else:
            self.story(first, last, top, bottom)

    def story(self, first: int, last: int, top: int, bottom: int) -> None:
        rng, span = self.rng, last - first
        if rng.random() < 0.85:
            size = rng.uniform(1.2, 2.2 + 1.1 * span)
            top = (
                self.forme.headline(self.box(first, last, top, bottom), size, int(rng.integers(1, 3)))
                + self.gap // 2
            )
        tops = [top] * span
        if rng.random() < self.pictures:
            start = int(rng.integers(first, last))
            end = int(rng.integers(start + 1, last + 1))
            x0, _, x1, _ = self.box(start, end, top, bottom)
            foot = min(top + int((x1 - x0) * rng.uniform(0.55, 1.4)), bottom - round(4 * self.pitch))
            y = self.captioned((x0, top, x1, foot))
            tops[start - first : end - first] = [y] * (end - start)
        for column, y in enumerate(tops, first):
            if column > first:
                self.column_rule(column, max(y, tops[column - first - 1]), bottom)
            self.column(self.box(column, column + 1, y, bottom))

    def captioned(self, box: Box) -> int:
        x0, top, x1, _ = box
        y = self.forme.picture(box)
        if y > top and self.rng.random() < 0.8:
            y += int(self.rng.integers(2, self.gap + 1))
            if self.rng.random() < 0.5:
                y = self.forme.headline((x0, y, x1, y + round(3 * self.pitch)), self.rng.uniform(0.9, 1.3))
            else:
                y = self.forme.body((x0, y, x1, y + round(2.4 * self.pitch)))
        return y + 2 * self.gap

    def column(self, box: Box) -> None:
        x0, y, x1, bottom = box
        while bottom - y > 1.5 * self.pitch:
            end = min(y + round(self.pitch * self.rng.uniform(5, 60)), bottom)
            chance = self.rng.random()
            if chance < 0.12 * self.pictures and end - y > 14 * self.pitch and x1 - x0 > 12 * self.pitch:
                y = self.run_around((x0, y, x1, end))
            else:
                y = (self.forme.table if chance > 0.93 else self.forme.body)((x0, y, x1, end))
            if bottom - y < 7 * self.pitch:
                self.forme.body((x0, y + 1, x1, bottom))
                return
            y = self.cross_rule((x0, y, x1, bottom))
            if self.rng.random() < 0.7:
                y = (
                    self.forme.headline(
                        (x0, y, x1, bottom), self.rng.uniform(1, 1.9), int(self.rng.integers(1, 3))
                    )
                    + 2
                )

    def run_around(self, box: Box) -> int:
        """A small picture with the text running down one side of it."""
        x0, top, x1, bottom = box
        half, foot = (x1 - x0) // 2, top + round(9 * self.pitch)
        picture, text = (x0, x0 + half + self.gap) if self.rng.random() < 0.5 else (x1 - half, x0)
        self.forme.picture((picture, top, picture + half, foot - self.gap))
        self.forme.body((text, top, text + x1 - x0 - half - self.gap, foot))
        return self.forme.body((x0, foot, x1, bottom))

    def advert(self, box: Box) -> None:
        x0, y, x1, bottom = box
        rng, forme = self.rng, self.forme
        if rng.random() < 0.7:
            t = int(rng.choice([1, 2, 2, 3, 5]))
            for side in (
                (x0, y, x1, y + t),
                (x0, bottom - t, x1, bottom),
                (x0, y, x0 + t, bottom),
                (x1 - t, y, x1, bottom),
            ):
                forme.rule(side)
        pad = min(round(self.pitch * rng.uniform(0.8, 1.8)), (x1 - x0) // 6)
        x0, y, x1, bottom = x0 + pad, y + pad, x1 - pad, bottom - pad
        while bottom - y > 2 * self.pitch:
            chance, inset = rng.random(), int((x1 - x0) * rng.uniform(0, 0.2))
            if chance < 0.6:
                y = forme.headline(
                    (x0, y, x1, bottom), 1 + rng.exponential(1.2 + (x1 - x0) / self.pitch / 20)
                )
            elif chance < 0.6 + 0.4 * self.pictures:
                foot = min(y + int((x1 - x0) * rng.uniform(0.3, 0.9)), bottom)
                y = forme.picture((x0 + inset, y, x1 - inset, foot))
            else:
                y = forme.body(
                    (x0 + inset, y, x1 - inset, min(y + round(self.pitch * rng.uniform(2, 9)), bottom))
                )
            y += round(self.pitch * rng.uniform(0.4, 1.6))

    def column_rule(self, column: int, top: int, bottom: int) -> None:
        if self.ruled and bottom - top > self.pitch:
            x = int(self.edges[column]) - (self.gutter + 1) // 2
            self.forme.rule((x, top, x + 1 + (self.gutter > 11), bottom))

    def cross_rule(self, box: Box) -> int:
        x0, y, x1, _ = box
        y += self.gap
        if self.rng.random() < 0.75:
            inset = int((x1 - x0) * self.rng.choice([0, 0, 0.3, 0.4]))
            y = self.forme.rule(
                (x0 + inset, y, x1 - inset, y + int(self.rng.choice([1, 1, 2, 2, 4]))), double=True
            )
        return y + self.gap
