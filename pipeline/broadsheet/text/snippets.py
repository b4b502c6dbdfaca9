"""Where in a text a query's words stand, and the few lines that show them best."""

from collections.abc import Sequence
from typing import NamedTuple

from broadsheet.text.query import Term
from broadsheet.text.tokens import tokens

SNIPPET_LETTERS = 200


class Span(NamedTuple):
    start: int
    end: int
    term: int  # its place among the terms


def spans(text: str, terms: Sequence[Term]) -> list[Span]:
    """In order. A phrase is one span."""
    found = list(tokens(text))
    words = [word for word, _, _ in found]
    marks = []
    for number, term in enumerate(terms):
        before = list(term.words[:-1])
        endings = {word for word in set(words) if _ends(term, word)}
        marks += [
            Span(found[at - len(before)][1], found[at][2], number)
            for at in range(len(before), len(words))
            if words[at] in endings and words[at - len(before) : at] == before
        ]
    return sorted(marks)


def snippet(text: str, marks: list[Span]) -> tuple[str, tuple[tuple[int, int], ...]]:
    """The stretch with most of the query's terms, on one line, and where they are in it."""
    start, end = max(
        (_stretch(marks, first) for first in range(len(marks))), key=lambda best: best[0], default=(0, (0, 0))
    )[1]
    spare = max(SNIPPET_LETTERS - (end - start), 0)
    left = max(min(start - spare // 3, len(text) - SNIPPET_LETTERS, start), 0)
    right = min(max(left + SNIPPET_LETTERS, end), len(text))
    flat = text.replace("\n", " ")
    if left and (space := flat.find(" ", left - 1, start)) >= 0:
        left = space + 1
    if right < len(text) and (space := flat.rfind(" ", end, right + 1)) >= 0:
        right = space
    shown, inside, at = "…" * (left > 0), [], left
    for mark in marks:
        if at <= mark.start and mark.end <= right:
            shown += _one_line(text[at : mark.start])
            word = _one_line(text[mark.start : mark.end])
            inside.append((len(shown), len(shown) + len(word)))
            shown, at = shown + word, mark.end
    return shown + _one_line(text[at:right]).rstrip() + "…" * (right < len(text)), tuple(inside)


def _one_line(text: str) -> str:
    return text.replace("\n\n", " ").replace("\n", " ")


def _stretch(marks: list[Span], first: int) -> tuple[int, tuple[int, int]]:
    """How many terms lie within a snippet's length from this mark, and from where to where."""
    start = marks[first].start
    near = [
        marks[first],
        *(m for m in marks[first + 1 : first + 40] if m.end - start <= SNIPPET_LETTERS * 0.8),
    ]
    return len({mark.term for mark in near}), (start, max(mark.end for mark in near))


def _ends(term: Term, word: str) -> bool:
    last = term.words[-1]
    if term.prefix:
        return word.startswith(last)
    return word == last or word in term.misreadings or (term.errors > 0 and _within(last, word, term.errors))


def _within(a: str, b: str, errors: int) -> bool:
    """Whether Levenshtein's distance is at most `errors`, which is 2 or less."""
    if abs(len(a) - len(b)) > errors:
        return False
    same = next((at for at, (x, y) in enumerate(zip(a, b)) if x != y), None)
    if same is None:
        return True
    steps = ((1, 1), (1, 0), (0, 1)) if errors else ()
    return any(_within(a[same + i :], b[same + j :], errors - 1) for i, j in steps)
