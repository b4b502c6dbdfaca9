"""Running text, which flows from the foot of one leg to the head of the next."""

from collections import deque
from collections.abc import Sequence
from math import inf

from broadsheet.layout import TEXT
from broadsheet.synthetic import topics
from broadsheet.synthetic.display import set_fitted, set_wrapped
from broadsheet.synthetic.forme import Forme, Token
from broadsheet.synthetic.parts import Box, Part, around
from broadsheet.synthetic.prose import Copy
from broadsheet.synthetic.typeface import CAPITAL, Typeface

_VOWELS = "aeiou"


class Galley:
    """Legs to fill, and the place that has been reached in the first of them."""

    def __init__(self, forme: Forme, legs: Sequence[Box]) -> None:
        self.forme, self.pitch = forme, forme.pitch
        self.legs = deque(leg for leg in legs if min(leg[3] - leg[1], leg[2] - leg[0]) >= 2 * self.pitch)
        self.y: float = self.legs[0][1] if self.legs else 0

    @property
    def box(self) -> Box:
        """What is left of this leg."""
        x0, _, x1, bottom = self.legs[0]
        return x0, round(self.y), x1, bottom

    @property
    def here(self) -> float:
        """Lines left in this leg."""
        return max(self.legs[0][3] - self.y, 0) / self.pitch if self.legs else 0

    @property
    def room(self) -> int:
        """Lines left in all legs."""
        return int(self.here) + sum(int((leg[3] - leg[1]) / self.pitch) for leg in list(self.legs)[1:])

    def need(self, lines: float) -> bool:
        """Move on to a leg with room for so many lines, if there is one."""
        while self.legs and self.here < lines:
            self.legs.popleft()
            self.y = self.legs[0][1] if self.legs else 0
        return bool(self.legs)

    def skip(self, lines: float) -> None:
        self.y += lines * self.pitch

    def byline(self, copy: Copy) -> None:
        house = self.forme.house
        if self.need(1) and self.here > 6:
            x0, _, x1, _ = self.box
            self.aside(house.crosshead, f"By {copy.one(topics.WRITERS)}")
            if self.forme.dice.chance(0.5):
                self.aside(house.italic if house.title_case else house.small, "Staff Writer")
            if house.modern and house.drop_capitals:
                self.y = self.forme.dash(x0, x1, round(self.y), 1) + 0.2 * self.pitch
            self.skip(0.3)

    def aside(self, face: Typeface, text: str, align: str | None = None, role: str = "body") -> None:
        """A line of its own in the leg, such as a crosshead."""
        align = align or self.forme.house.head_align
        self.y = set_fitted(self.forme, role, self.box, face, [text], 1, align, self.legs[0])
        self.skip(0.25)

    def body(self, copy: Copy, lines: float = inf, opening: bool = True, items: bool = False) -> None:
        """About so many lines, to a paragraph's end. Each of its `items` has a run-in head or an initial."""
        dice, house = self.forme.dice, self.forme.house
        end, since = max(self.room - lines, 0), 0
        if self.forme.uses_clippings:
            self._paste(end)
        while self.room > end and self.need(1):
            if since > 1 and self.here > 5 and self.room - end > 6 and self.y > self.legs[0][1]:
                since *= not self._interrupt(copy, items)
            tokens = self._compose(copy)
            initials = items and house.drop_capitals > 0.15 and not house.modern
            if not initials and (items or (opening and dice.chance(house.datelines))):
                lead = copy.one(topics.CROSSHEADS + "|{place}" if items else "{place}, {day}") + "."
                tokens = [(word, house.run_in) for word in lead.split()] + tokens
            drop = opening and not items and dice.chance(house.drop_capitals)
            drop = self.here > 4 and (drop or (initials and since < 1))
            self.paragraph(tokens, "body", 0 if opening and house.modern else house.indent, drop=drop)
            self.y += house.paragraph_gap
            opening, since = False, since + 1

    def paragraph(
        self, tokens: Sequence[Token], role: str, indent: int, step: float = 1, drop: bool = False
    ) -> None:
        """A negative `indent` hangs. Lines are `step` pitches apart; `drop` begins with a drop capital."""
        forme, words, lines = self.forme, deque(tokens), []
        margins = [max(indent, 0)]
        first, face = words[0]
        if drop := drop and len(first) > 1 and self.box[2] - self.box[0] > 9 * self.pitch:
            depth = forme.dice.randint(2, 4)
            large = face.sized((depth - 1) * self.pitch / CAPITAL + face.size)
            x0, y, x1, _ = self.box
            capital = forme.line([(first[0], large)], x0, x1, y + (depth - 0.24) * self.pitch, "left")
            forme.record(Part(role, TEXT, capital.box), self.legs[0])
            words[0], margins = (first[1:], face), [capital.box[2] - x0 + 3] * depth
        while (words or margins) and self.need(step):
            leg = x0, _, x1, _ = self.legs[0]
            x0 += margins.pop() if margins else max(-indent, 0)
            if row := _take_line(words, x1 - x0, forme.house.body_align == "justify"):
                align = forme.house.body_align if words else "left"
                lines.append(forme.line(row, x0, x1, self.y + 0.76 * step * self.pitch, align))
            if drop and lines and lines[0].words and capital.words:
                # The capital belongs to the first word, but only its top belongs to the first line.
                (box, baseline, (word, *rest)), drop = lines[0], False
                reach = (capital.box[0], word.box[1], *word.box[2:])
                word = word._replace(text=capital.words[0].text + word.text, box=reach)
                lines[0] = lines[0]._replace(box=around([box, reach]), baseline=baseline, words=(word, *rest))
            self.skip(step)
            if self.here < step or not (words or margins):
                forme.text(role, lines, leg)
                lines = []

    def _compose(self, copy: Copy) -> list[Token]:
        """A paragraph that will end before the last leg does."""
        face = self.forme.house.body
        space = (self.room * 0.92 - 0.15) * (self.box[2] - self.box[0])
        text = ""
        for _ in range(self.forme.dice.randint(1, self.forme.house.sentences)):
            longer = f"{text} {next(copy.sentences)}"
            text = longer if sum(face.width(word) + face.space for word in longer.split()) < space else text
        if not text:
            fitting = [sentence for sentence in copy.all(topics.COMMON) if face.width(sentence) < space]
            text = self.forme.dice.choice(fitting or copy.all(topics.SHORT))
        return [(word, face) for word in text.split()]

    def _interrupt(self, copy: Copy, items: bool) -> bool:
        """At times put a dash, a crosshead or a pull quote between two paragraphs."""
        forme, dice, house = self.forme, self.forme.dice, self.forme.house
        x0, y, x1, bottom = self.box
        if items:
            if dashed := (house.crossheads > 0 or house.drop_capitals > 0.15) and not house.modern:
                self.y = forme.dash(x0, x1, y + round(0.3 * self.pitch), 0.2) + 0.5 * self.pitch
            return dashed and house.drop_capitals > 0.15
        if dice.chance(house.crossheads):
            self.skip(0.8 if house.modern else 0.3)
            self.aside(house.crosshead, copy.one(topics.CROSSHEADS))
            return True
        if house.modern and self.here > 18 and dice.chance(0.025):
            gap, ruled = round(0.7 * self.pitch), dice.chance(0.7)
            y = forme.dash(x0, x1, y + gap, ruled, dice.randint(1, 3)) + gap
            face, quote = (
                house.deck(self.pitch * dice.uniform(1.2, 1.6)),
                f'"{min(copy.decks()[:4], key=len)}"',
            )
            box = (x0, y, x1, bottom - 6 * gap)
            y = set_wrapped(forme, "body", box, face, quote, house.head_align, self.legs[0])
            self.y = forme.dash(x0, x1, y + gap, ruled) + gap
            return True
        return False

    def _paste(self, end: float) -> None:
        forme = self.forme
        while forme.stock.clipping and self.room > end and self.need(2):
            x0, y, x1, bottom = self.box
            clipping = forme.stock.clipping(forme.rng, x1 - x0, self.pitch)
            if clipping is None:
                return
            depth = min(bottom - y, round(max(self.room - end, 2) * self.pitch))
            box = forme.print(255 - clipping[:depth], x0, y)
            forme.record(Part("body", TEXT, box), self.legs[0])
            self.y = box[3] + 1


def _take_line(words: deque[Token], width: float, hyphenate: bool) -> list[Token]:
    row: list[Token] = []
    while words:
        word, face = words.popleft()
        if face.width(word) <= width:
            row.append((word, face))
            width -= face.width(word) + face.space
            continue
        cuts = range(len(word) - 1, 0, -1)
        if row:
            loose = hyphenate and width > 1.5 * face.size
            cuts = range(len(word.rstrip('.,;"')) - 3, 1, -1) if loose else range(0)
        for cut in cuts:
            syllable = word[cut] not in _VOWELS + "h" and word[cut + 1 : cut + 2] in _VOWELS
            if (syllable or not row) and face.width(word[:cut] + "-") <= width:
                words.appendleft((word[cut:], face))
                return [*row, (word[:cut] + "-", face)]
        if row:
            words.appendleft((word, face))
        break
    return row
