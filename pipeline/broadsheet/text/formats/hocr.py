"""hOCR, which need not be well-formed XML."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from broadsheet.errors import PageError
from broadsheet.text.ocr import Box, Ocr, number

_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_WORDS = {"ocrx_word", "ocr_word"}
_BOX = re.compile(r"(?:^|;)\s*bbox" + r"\s+(-?[\d.]+)" * 4)
_CONFIDENCE = re.compile(r"x_wconf\s+([\d.]+)")
_CHARSET = re.compile(rb"(?:charset|encoding)\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)


def hocr_pages(data: bytes) -> list[Ocr]:
    parser = _Parser()
    parser.feed(_decoded(data))
    parser.close()
    if any(element.kind != "page" for element in parser.open):
        raise PageError("it ends in the middle of a line")
    return parser.pages


def _decoded(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    named = _CHARSET.search(data[:2048])
    for encoding in ("utf-8-sig", named[1].decode() if named else "cp1252"):
        try:
            return data.decode(encoding)
        except (ValueError, LookupError):
            continue
    raise PageError("it is neither UTF-8 nor in an encoding that it names")


@dataclass
class _Element:
    kind: str  # page, line or word
    tag: str
    title: str
    depth: int = 1  # of elements with the same tag, this one included
    text: list[str] = field(default_factory=list)
    has_words: bool = False

    @property
    def box(self) -> Box | None:
        match = _BOX.search(self.title)
        x0, y0, x1, y1 = map(number, match.groups()) if match else [None] * 4
        return None if x0 is None or y0 is None or x1 is None or y1 is None else (x0, y0, x1, y1)


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pages: list[Ocr] = []
        self.open: list[_Element] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        classes, title = set((given.get("class") or "").split()), given.get("title") or ""
        if "ocr_page" in classes:
            self.open = [_Element("page", tag, title)]
            self.pages.append(Ocr())
            if box := self.open[0].box:
                self.pages[-1].add_size(box[2], box[3])
        elif self.open and classes & (_LINES | _WORDS):
            self.open[-1].has_words = True
            self.open.append(_Element("word" if classes & _WORDS else "line", tag, title))
            if not classes & _WORDS:
                self.pages[-1].start_line()
        elif self.open and tag == self.open[-1].tag:
            self.open[-1].depth += 1

    def handle_data(self, data: str) -> None:
        # A word whose letters each have an element may have white space between them.
        if self.open and self.open[-1].kind != "page":
            self.open[-1].text.append(data.strip() if self.open[-1].kind == "word" else data)

    def handle_endtag(self, tag: str) -> None:
        if len(self.open) < 2 or tag != (element := self.open[-1]).tag:
            return
        element.depth -= 1
        if element.depth:
            return
        self.open.pop()
        if not element.has_words:
            match = _CONFIDENCE.search(element.title)
            percent = number(match[1]) if match else None
            self.pages[-1].add("".join(element.text), element.box, None if percent is None else percent / 100)
