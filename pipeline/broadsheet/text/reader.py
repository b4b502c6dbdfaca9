"""A page's way from its layout to its text."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from broadsheet.archive.reach import Unreachable, size_and_version
from broadsheet.archive.reopen import Sources
from broadsheet.errors import PageError
from broadsheet.layout import Layout
from broadsheet.text import tesseract
from broadsheet.text.assign import assign
from broadsheet.text.delivered import Delivery, deliveries
from broadsheet.text.fit import fitted
from broadsheet.text.ocr import Ocr
from broadsheet.text.page import PageText
from broadsheet.text.prose import compose
from broadsheet.text.recognition import recognize
from broadsheet.text.upright import Frame, single_words

_STAMP_WORDS = 0.25  # to a line. A PDF with fewer has only a scanner's or library's stamp for text.
_MANY_LOST = 0.05  # of the words
_MANY_EMPTY = 0.5  # of the lines


@dataclass(frozen=True)
class Reading:
    """A page's text and where it came from. `lost` counts the words that lie near no region."""

    text: PageText
    source: str
    origin: str
    language: str | None
    lost: int
    warnings: tuple[str, ...]


@dataclass
class PageReader:
    row: Mapping[str, Any]  # of the catalog
    layout: Layout
    sources: Sources
    computing: Callable[[], AbstractContextManager[None]] = nullcontext  # entered around the costly steps
    _grey: np.ndarray | None = None
    _problems: list[str] = field(default_factory=list)

    def read(self, ocr: str, language: str, run: str) -> Reading | None:
        """None if no text came with the page and `ocr` is "never". Raises PageError."""
        if ocr != "always":
            for delivery in deliveries(self.sources.locate(self.row), self.row, run):
                if words := self._usable(delivery):
                    return self._reading(words, delivery.format, delivery.file, None)
        if ocr == "never":
            if self._problems:
                raise PageError("; ".join(self._problems))
            self._check_present()
            return None
        try:
            tesseract.engine(language)
        except tesseract.EngineMissing as error:
            if ocr == "always":
                raise
            self._check_present()
            raise PageError(f"{'; '.join(self._problems) or 'no text came with the page'}. {error}") from None
        with self.sources.scan(self.row) as scan, self.computing():
            words = recognize(scan.grey(max(scan.width, scan.height)), self.layout, language)
        return self._reading(words, "tesseract", tesseract.version(), language)

    def _usable(self, delivery: Delivery) -> Ocr | None:
        problem, ocr = delivery.problem, delivery.ocr
        if ocr and delivery.format == "pdf" and len(ocr.words) < _STAMP_WORDS * len(self.layout.lines):
            return None
        if ocr and (placed := ocr.words and fitted(ocr, self.layout, self._decoded)):
            return placed
        if ocr:
            problem = "it was made for another image" if ocr.words else "its words have no boxes"
        self._problems.append(f"the text in {delivery.file} cannot be used: {problem}")
        return None

    def _reading(self, ocr: Ocr, source: str, origin: str, language: str | None) -> Reading:
        frame = Frame.of(self.layout)
        words = single_words(ocr, frame)
        text = compose(assign(words, self.layout, frame), self.layout)
        given = len(words) + ocr.unplaced
        lost, lines = given - len(text.words), len(self.layout.lines)
        warnings = [f"OCR file not used: {problem}" for problem in self._problems]
        if lost > _MANY_LOST * given:
            warnings.append(f"words lost: {lost:,} of {given:,} have no box or lie in no region")
        empty = lines - len({word.line_id for word in text.words} - {None})
        if empty > _MANY_EMPTY * lines:
            warnings.append(f"little text: {empty:,} of {lines:,} lines have no words")
        return Reading(text, source, origin, language, lost, tuple(warnings))

    def _decoded(self, long_side: int) -> np.ndarray:
        if self._grey is None or max(self._grey.shape) < long_side:
            with self.sources.scan(self.row) as scan, self.computing():
                self._grey = scan.grey(long_side)
        return self._grey

    def _check_present(self) -> None:
        """No file was found beside the image. That may be because the archive is not there."""
        try:
            size_and_version(self.sources.locate(self.row))
        except Unreachable:
            self._decoded(1)  # which says what to do about it
