"""The words of one story or advert."""

import random
from collections.abc import Iterator

from broadsheet.synthetic import topics

_FILLERS = {
    slot: choices.split("|")
    for slot, choices in {**topics.FILLERS, "ware": topics.WARES, "firm": topics.FIRMS}.items()
}


class Dice(random.Random):
    """Single draws are many times quicker from this than from NumPy."""

    def chance(self, share: float) -> bool:
        return self.random() < share


class Copy:
    """Its names, places and numbers stay the same from the headline to the last line."""

    def __init__(
        self, dice: Dice, topic: str, tails: str = topics.TAILS, captions: str | None = None
    ) -> None:
        self._dice, self.topic = dice, topics.TOPICS[topic]
        self._tails, self._captions = tails, captions or self.topic.captions
        self._facts = {slot: dice.choice(choices) for slot, choices in _FILLERS.items()}
        self.sentences = self._tell()

    def one(self, choices: str) -> str:
        return self._dice.choice(choices.split("|")).format_map(self._facts)

    def all(self, choices: str) -> list[str]:
        return choices.format_map(self._facts).split("|")

    def headlines(self) -> list[str]:
        """Of many lengths, for one to fit."""
        plain = self.all(self.topic.headlines)
        return [*plain, *(f"{headline} {self.one(self._tails)}" for headline in plain * 2)]

    def decks(self) -> list[str]:
        sentences = [sentence.rstrip(".") for sentence in self.all(self.topic.sentences)]
        return self._dice.sample(sentences, 4) + self._dice.sample(self.headlines(), 2)

    def caption(self, sentences: int) -> str:
        return " ".join([self.one(self._captions), *self.all(self.topic.sentences)[1:sentences]])

    def _tell(self) -> Iterator[str]:
        opening, *rest = self.all(self.topic.sentences)
        yield opening
        yield from rest
        rest = self.all(topics.COMMON)
        while True:
            yield from self._dice.sample(rest, len(rest))
            rest = self.all(f"{topics.COMMON}|{self.topic.sentences}")
