"""Text files as people save them: with or without a byte-order mark, in Unicode or Windows-1252."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from itertools import chain

from broadsheet.errors import UsageError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LEGACY = "windows-1252"
SPACES = "\u00a0\u2000-\u200a\u202f\u205f"  # no-break and typographic ones, as a pattern's character class
_ODD_SPACE = re.compile(f"[{SPACES}]")
_UNSEEN = re.compile("[\ufeff\u200b\u2060\u00ad\u202a\u202c]")  # that copying and pasting leave behind
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")  # as Windows-1252 it would read Ã©, Ã¼ and so on


def detect_encoding(chunks: Iterable[bytes], name: str) -> str:
    """The encoding of the file whose bytes are `chunks`. All are read, since one accent may decide it."""
    chunks = iter(chunks)
    head = next(chunks, b"")
    marked = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if marked is None and abs(even - odd) > max(
        len(head[:200]) // 20, min(even, odd), 2
    ):  # more than stray NULs
        marked = "utf-16-le" if odd > even else "utf-16-be"
    decoders = {
        one: codecs.getincrementaldecoder(one)() for one in ([marked] if marked else ["utf-8", LEGACY])
    }
    has_utf8 = False
    for chunk in chain([head], chunks, [b""]):
        has_utf8 = has_utf8 or bool(_UTF8_LETTER.search(chunk))
        for encoding, decoder in list(decoders.items()):
            try:
                decoder.decode(chunk, final=not chunk)
            except UnicodeError:
                del decoders[encoding]
    if not decoders:
        raise UsageError(f"{name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    if has_utf8 and list(decoders) == [LEGACY]:
        raise UsageError(f"{name} mixes UTF-8 with another encoding. Mend its accents and save it as UTF-8.")
    return next(iter(decoders))


def decode_text(data: bytes, name: str) -> str:
    text = data.decode(detect_encoding([data], name))
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    check_no_nul(text, name)
    return text


def check_no_nul(text: str, name: str, first_line: int = 1, unit: str = "line") -> None:
    if "\0" in text:
        line = first_line + text.count("\n", 0, text.index("\0"))
        raise UsageError(f"{name}, {unit} {line} holds a NUL character, which text cannot. Remove it.")


def plain_spaces(text: str) -> str:
    """With ordinary spaces, and without characters that cannot be seen."""
    return text if text.isascii() else _ODD_SPACE.sub(" ", _UNSEEN.sub("", text))


def plain_text(text: str) -> str:
    """As it would be typed in a query: `plain_spaces`, none at the ends, and accents joined to letters."""
    return (text if text.isascii() else unicodedata.normalize("NFC", plain_spaces(text))).strip()
