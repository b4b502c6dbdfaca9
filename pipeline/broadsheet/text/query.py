"""The query language. A query becomes plain data here, and never reaches the engine's own parser.

harbour strike        both words          "harbour strike"     the phrase, spelt just so
strik*                any ending          harbour~  harbour~2  with letters wrong, missing or extra
strike OR lockout     either              -coal  NOT coal      without      (a OR b) c    grouping
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from broadsheet.errors import UsageError
from broadsheet.text.tokens import fold

MAX_CHARACTERS, MAX_WORDS, _MAX_DEPTH = 2000, 64, 10
_QUOTES = '"“”„«»'
_TOKEN = re.compile(
    rf"[()]|-(?=[^\s)-])|[{_QUOTES}][^{_QUOTES}]*[{_QUOTES}]?[*~]?\d*|[^\s(){_QUOTES}]+",
)
_TOLERANCE = re.compile(r"(.*?)~(\d*)")
_TWO_ERRORS_FROM = 8  # letters
# What OCR takes for what, after folding. The f is a long s.
_CONFUSED = "s f, e c, e o, i l, i 1, l 1, l t, o 0, n u, h b, m rn, m in, h li, d cl, w vv, u ii, s 5, f t"
_CONFUSIONS = [way for pair in _CONFUSED.split(", ") for way in (pair.split(), pair.split()[::-1])]
_CONFUSED_FROM = 6  # letters. One slip turns too many shorter words into other words.


@dataclass(frozen=True)
class Term:
    """Words that follow one another. Most often there is one."""

    words: tuple[str, ...]
    prefix: bool = False  # the last word may go on
    errors: int = 0
    quoted: bool = False

    @cached_property
    def misreadings(self) -> frozenset[str]:
        """What OCR makes of a plain word by one of its usual slips."""
        word = self.words[0]
        if self.quoted or self.prefix or len(self.words) > 1 or len(word) < _CONFUSED_FROM or word.isdigit():
            return frozenset()
        slips = {
            word[:at] + wrong + word[at + len(right) :]
            for right, wrong in _CONFUSIONS
            for at in range(len(word))
            if word.startswith(right, at)
        }
        return frozenset(slips | {word[:-1].replace("s", "f") + word[-1]}) - {word}


@dataclass(frozen=True)
class AllOf:
    wanted: tuple["Node", ...]
    unwanted: tuple["Node", ...] = ()


@dataclass(frozen=True)
class AnyOf:
    wanted: tuple["Node", ...]


Node = Term | AllOf | AnyOf


def wanted_terms(node: Node) -> Iterator[Term]:
    if isinstance(node, Term):
        yield node
    else:
        for child in node.wanted:
            yield from wanted_terms(child)


def parse(query: str) -> Node:
    """Raises UsageError, with the cause, for a malformed query."""
    if not isinstance(query, str):
        raise UsageError(f"A query is text, not {type(query).__name__}.")
    if len(query) > MAX_CHARACTERS:
        raise UsageError(f"The query is longer than the limit of {MAX_CHARACTERS:,} characters.")
    try:
        if len(fold(query).split()) > MAX_WORDS:
            raise _Malformed(f"it has more than the limit of {MAX_WORDS} words")
        marks = [token for token in _TOKEN.findall(query) if fold(token).strip() or _is_syntax(token)]
        return _all_of(marks[::-1], 0)
    except _Malformed as error:
        raise UsageError(f"The query {query!r} is not valid: {error}.") from None


class _Malformed(Exception):
    pass


def _is_syntax(token: str) -> bool:
    """Other punctuation that stands alone, as in "Smith & Sons", is not in the index either."""
    return token in ("(", ")", "-") or token[0] in _QUOTES + "*~"


def _all_of(tokens: list[str], depth: int) -> Node:
    """`tokens` is a stack, with the next one last. OR binds its neighbours, as on the web."""
    if depth > _MAX_DEPTH:
        raise _Malformed(f"it has brackets more than {_MAX_DEPTH} deep")
    wanted: list[Node] = []
    unwanted: list[Node] = []
    while tokens and tokens[-1] != ")":
        if tokens[-1] == "AND" and (wanted or unwanted) and tokens[-2:-1] not in ([], [")"]):
            tokens.pop()
        if tokens[-1] in ("-", "NOT"):
            sign = tokens.pop()
            unwanted.append(_operand(tokens, depth, sign))
            continue
        choices = [_operand(tokens, depth, "")]
        while tokens and tokens[-1] == "OR":
            choices.append(_operand(tokens, depth, tokens.pop()))
        wanted.append(choices[0] if len(choices) == 1 else AnyOf(tuple(choices)))
    if bool(tokens) != bool(depth):
        raise _Malformed("a bracket is closed that was not opened" if tokens else "a bracket is not closed")
    if not wanted:
        raise _Malformed("it needs a word to look for" + ", besides those to leave out" * bool(unwanted))
    return wanted[0] if len(wanted) == 1 and not unwanted else AllOf(tuple(wanted), tuple(unwanted))


def _operand(tokens: list[str], depth: int, after: str) -> Node:
    token = tokens.pop() if tokens else ")"
    if token in ("AND", "OR") and not after:
        raise _Malformed(
            f"{token} needs a word on each side; to find the word itself, write it in lower case"
        )
    if token in (")", "AND", "OR", "NOT", "-"):
        raise _Malformed(f"'{after}' must be followed by a word, a phrase or a bracket")
    if token != "(":
        return _phrase(token) if token[0] in _QUOTES else _word(token)
    inner = _all_of(tokens, depth + 1)
    tokens.pop()
    return inner


def _phrase(token: str) -> Term:
    match = re.fullmatch(rf".([^{_QUOTES}]*)[{_QUOTES}](.*)", token)
    if match is None:
        raise _Malformed("a quotation mark is not closed")
    if match[2] or re.search(r"\w[*~]", match[1]):
        raise _Malformed("a phrase is matched just as it is spelt, so it takes no * or ~")
    if not (words := tuple(fold(match[1]).split())):
        raise _Malformed("there is no word between the quotation marks")
    return Term(words, quoted=True)


def _word(token: str) -> Term:
    tolerance = _TOLERANCE.fullmatch(token)
    stem = tolerance[1] if tolerance else token.removesuffix("*")
    words = tuple(fold(stem).split())
    if not words or "*" in stem or "~" in stem:
        raise _Malformed("* or ~ goes at the end of a word, as in strik* or harbour~")
    if tolerance is None:
        return Term(words, prefix=stem != token)
    if tolerance[2] not in ("", "0", "1", "2"):
        raise _Malformed("~ allows 1 or 2 wrong letters, as in harbour~2")
    if len(words) > 1:
        raise _Malformed(f"~ takes a single word, and '{stem}' is {len(words)}")
    errors = int(tolerance[2] or 1 + (len(words[0]) >= _TWO_ERRORS_FROM))
    return Term(words, errors=errors, quoted=not errors)
