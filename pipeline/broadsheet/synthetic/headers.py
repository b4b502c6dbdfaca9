"""What a page says of itself: mastheads, ears, teasers, date lines, running titles and footers."""

from dataclasses import replace

from broadsheet.synthetic import topics
from broadsheet.synthetic.display import set_fitted, set_wrapped
from broadsheet.synthetic.forme import Forme
from broadsheet.synthetic.parts import Box, inset
from broadsheet.synthetic.prose import Copy

_MONTHS = "January|March|April|June|August|September|November"
_EARS = (
    "The weather: fair and warmer, with light winds.|Late edition. All the news of the district."
    "|Published daily at {street}, {place}. Subscriptions are payable in advance."
)


class Headers:
    def __init__(self, forme: Forme) -> None:
        self.forme, self.dice, self.house, self.pitch = forme, forme.dice, forme.house, forme.pitch
        dice, edition = forme.dice, forme.edition
        self.copy = forme.begin(news=False)
        year = dice.randint(1940, 2020) if self.house.modern else dice.randint(1840, 1939)
        self.title = edition.title or self.copy.one(topics.TITLES)
        self.date = (
            edition.date
            or self.copy.one("{day}, ") + f"{self.copy.one(_MONTHS)} {dice.randint(1, 28)}, {year}"
        )
        self.number = edition.number or (1 if dice.chance(0.4) else dice.randint(2, 24))
        self.gap = max(round(self.pitch * dice.uniform(0.3, 0.7)), 3)

    def head(self, box: Box) -> int:
        """Set the top of the page, and return the y where the news may start."""
        x0, y, x1, bottom = box
        dice, modern = self.dice, self.house.modern
        if self.number == 1:
            above = modern and dice.chance(0.5)
            if above and dice.chance(0.5):
                y, above = self._teasers((x0, y, x1, bottom)), False
            y = self._masthead((x0, y, x1, y + (bottom - y) // 5)) + self.gap
            if dice.chance(0.75):
                y = self.forme.dash(x0, x1, y, 1, dice.choice([1, 2, 4])) + self.gap
            y = self._folio((x0, y, x1, bottom), [f"No. {dice.randint(20, 9000)}", self.date, "Price 2d."])
            y = self.forme.dash(x0, x1, y + self.gap, 1, dice.randint(1, 7))
            return (self._teasers((x0, y + self.gap, x1, bottom)) if above else y) + self.gap
        items = dice.choice(
            [[self.title, self.date], ["", f"{self.title}, {self.date}"], [self.date, self.title]]
        )
        items = [*items, str(self.number)][:: -1 if self.number % 2 == 0 else 1]
        y = self._folio((x0, y, x1, bottom), items)
        if dice.chance(0.85):
            y = self.forme.dash(x0, x1, y + self.gap // 2 + 1, 1, dice.choice([1, 1, 2, 5]))
        if modern and dice.chance(0.5):
            y = self._flag((x0, y + self.gap, x1, y + (bottom - y) // 6))
        return y + self.gap * (1 + modern)

    def foot(self, box: Box) -> None:
        x0, y, x1, bottom = box
        self.forme.begin(news=False)
        y = self.forme.dash(x0, x1, y + round(0.4 * self.pitch), self.dice.chance(0.6)) + round(
            0.4 * self.pitch
        )
        imprint = self.copy.one("Printed and published by {firm}, {street}, {place}.")
        items = [str(self.number), "", self.title] if self.dice.chance(0.5) else ["", imprint, ""]
        self._folio((x0, y, x1, bottom), items, 0.9)

    def _masthead(self, box: Box) -> int:
        x0, top, x1, bottom = box
        forme, dice, house = self.forme, self.dice, self.house
        ear = (
            round((x1 - x0) * dice.uniform(0.12, 0.17))
            if x1 - x0 > 50 * self.pitch and dice.chance(0.6)
            else 0
        )
        face = house.head(100)
        if dice.chance(0.25 if house.modern else 0.55):
            face = replace(face, font=dice.choice(house.blackletter), capitals=False, squeeze=1, weight=0.01)
        flush = house.modern and dice.chance(0.35)
        left, right = x0 + (0 if flush else ear + 2 * self.gap), x1 - ear - 2 * self.gap
        size = 100 * (right - left) * dice.uniform(0.7, 0.97) / face.width(self.title)
        face = face.sized(min(size, (x1 - x0) / 8, 0.8 * (bottom - top)))
        title = (left + self.gap, top + self.gap, right - self.gap, bottom)
        y = (
            set_fitted(forme, "header", title, face, [self.title], 1, "left" if flush else "centre")
            + self.gap
        )
        if house.modern and dice.chance(0.2):
            forme.reverse((left, top, right, y))
        if dice.chance(0.35):
            motto = self.copy.all("The paper of {place} and the country round")
            below = (left, y + 2, right, bottom)
            y = set_fitted(
                forme, "header", below, house.deck(1.2 * self.pitch), motto, 1, "left" if flush else "centre"
            )
        for x in ([x1 - ear] if flush else [x0, x1 - ear]) if ear else []:
            inner = inset((x, top, x + ear, y), self.gap + 1)
            set_wrapped(forme, "header", inner, house.caption, self.copy.one(_EARS), "centre")
            if house.title_case:
                forme.frame((x, top, x + ear, y), 1)
        return y

    def _folio(self, box: Box, items: list[str], largest: float = 1.35) -> int:
        """Three items: at the left, in the middle and at the right."""
        x0, y, x1, bottom = box
        house, quarter = self.house, (x1 - x0) // 4
        face = self.dice.choice([house.sans, house.bold, house.body]).sized(
            self.pitch * self.dice.uniform(0.8, largest)
        )
        face = house.in_capitals(face) if self.dice.chance(0.5) else face
        places = (
            (x0, x0 + quarter - 8, "left"),
            (x0 + quarter, x1 - quarter, "centre"),
            (x1 - quarter + 8, x1, "right"),
        )
        return max(
            set_fitted(self.forme, "header", (left, y, right, bottom), face, [item], 1, align)
            for item, (left, right, align) in zip(items, places, strict=True)
            if item
        )

    def _flag(self, box: Box) -> int:
        """The name of the section."""
        x0, top, x1, bottom = box
        dice, face = self.dice, self.house.head(self.pitch * self.dice.uniform(1.8, 4.5))
        inner = (x0 + self.gap, top + self.gap, x1, bottom)
        y = set_fitted(self.forme, "header", inner, face, [self.copy.topic.section], 1, self.house.head_align)
        y += self.gap
        if dice.chance(0.35):
            self.forme.reverse((x0, top, x1, y))
        elif dice.chance(0.3):
            self.forme.tint((x0, top, x1, y))
        else:
            y = self.forme.dash(x0, x1, y, 1, dice.randint(1, 3))
        return y

    def _teasers(self, box: Box) -> int:
        x0, top, x1, bottom = box
        forme, pitch, dice = self.forme, self.pitch, self.dice
        count, foot = (
            min(dice.randint(2, 4), int((x1 - x0) / pitch / 20)),
            top + round(pitch * dice.uniform(5, 7)),
        )
        if not count or bottom - top < 60 * pitch:
            return top
        width, face, tinted = (
            (x1 - x0) // count,
            self.house.head(pitch * dice.uniform(1.2, 1.7)),
            dice.chance(0.4),
        )
        for x in range(x0, x0 + count * width, width):
            copy = Copy(dice, dice.choice(list(topics.TOPICS)), forme.edition.tails)
            left, y, right, _ = inner = inset((x, top, x + width, foot), self.gap)
            if dice.chance(0.6):
                forme.picture((left, y, left + foot - top, inner[3]), "header")
                left += foot - top + self.gap
            y = set_fitted(forme, "header", (left, y, right, foot), face, copy.headlines(), 2, "left", x)
            page = [f"{copy.topic.section}, page {dice.randint(2, 30)}"]
            set_fitted(forme, "header", (left, y + 4, right, foot), self.house.sans, page, 1, "left", x)
            if tinted:
                forme.tint((x, top, x + width - 3, foot))
            elif x > x0:
                forme.rule((x, top, x + 1, foot))
        return forme.dash(x0, x1, foot + 2, not tinted) + self.gap
