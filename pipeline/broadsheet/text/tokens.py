"""Text as the index sees it: words without case, accents, ligatures or the long s."""

import re
import unicodedata
from collections.abc import Iterator

# Letters that Unicode does not take apart, and the r of black letter.
_SPELT_OUT = {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ħ": "h", "ı": "i", "ꝛ": "r", "ʼ": " "}
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]"
)
_SILENT = "\u00ad\u0640\u200c\u200d\u2060"  # a soft hyphen, Arabic's stretching stroke, and joiners
_ASCII = bytes(ord(chr(code).lower()) if code < 128 and chr(code).isalnum() else 32 for code in range(256))


class _Folds(dict[int, str]):
    """What each character becomes: letters, nothing, or a space. Filled as characters are met."""

    def __missing__(self, code: int) -> str:
        plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", chr(code)).casefold())
        self[code] = "".join(map(_folded, plain))
        return self[code]


def _folded(letter: str) -> str:
    category = unicodedata.category(letter)
    # Marks below U+0900 are accents or optional vowels. Those of India and beyond spell the word.
    if letter in _SILENT or (category[0] == "M" and (letter < "\u0900" or "\u1ab0" <= letter < "\u3000")):
        return ""
    if category[0] not in "LNM":
        return " "
    # Where no space parts words, each character stands alone and a word is found as a phrase.
    return f" {letter} " if _UNSPACED.match(letter) else _SPELT_OUT.get(letter, letter)


_FOLDS = _Folds()


def fold(text: str) -> str:
    """The text's words, folded and parted by spaces."""
    return text.encode().translate(_ASCII).decode() if text.isascii() else text.translate(_FOLDS)


def tokens(text: str) -> Iterator[tuple[str, int, int]]:
    """Each of `fold`'s words, with where it starts and ends in `text`."""
    if text.isascii():
        yield from ((match[0], *match.span()) for match in re.finditer(r"\w+", fold(text)))
        return
    word, start = "", 0
    for at, character in enumerate(text + " "):
        for place, letter in enumerate(_FOLDS[ord(character)]):
            if letter != " ":
                word, start = word + letter, start if word else at
            elif word:
                yield word, start, at + (place > 0)
                word = ""


def runs_leftward(text: str) -> bool:
    """Whether most of the letters are of a script that is written from the right."""
    if text.isascii():
        return False
    ways = [unicodedata.bidirectional(letter) for letter in text]
    return ways.count("R") + ways.count("AL") > ways.count("L")
