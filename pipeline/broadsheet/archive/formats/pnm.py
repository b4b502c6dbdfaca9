"""PBM, PGM and PPM. Pillow reads those of more than 8 bits a pixel at a time, so they are read here."""

import io
import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from broadsheet.archive.formats.base import MAX_PAGES, Document
from broadsheet.archive.pixels import eight_bit, stacked, white_of
from broadsheet.errors import PageError

_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])+(\d+)"
_HEADER = re.compile(rb"\s*P(?:([14])%b|([2356])%b)\s" % (_NUMBER * 2, _NUMBER * 3))
_HEADER_BYTES = 1 << 14
_BAND_ROWS = 256
_TEXT_BYTES = 1 << 20


class _Page(NamedTuple):
    kind: int  # the number after the P: 1 to 3 are written as text, and 4 to 6 in binary
    width: int
    height: int
    white: int
    start: int

    @property
    def row_values(self) -> int:
        return -(-self.width // 8) if self.kind == 4 else self.width * (3 if self.kind in (3, 6) else 1)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(">u2" if self.white > 255 else "u1")


class Pnm(Document):
    format = "PNM"

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._pages: list[_Page] = []
        at, length = 0, stream.seek(0, io.SEEK_END)
        while at < length and len(self._pages) <= MAX_PAGES:  # binary images may follow one another
            stream.seek(at)
            if not (header := _HEADER.match(stream.read(_HEADER_BYTES))):
                break
            kind, width, height, white, *_ = (*(int(number) for number in header.groups() if number), 1)
            self._pages.append(page := _Page(kind, width, height, white, at + header.end()))
            at = page.start + height * page.row_values * page.dtype.itemsize if kind > 3 else length
        if not self._pages or not all(0 < page.white < 1 << 16 for page in self._pages):
            raise ValueError("bad header")
        self.page_count = len(self._pages)

    def size(self, index: int) -> tuple[int, int]:
        return self._pages[index].width, self._pages[index].height

    def image(self, index: int) -> Image.Image:
        return stacked(self._bands(self._pages[index]), self.size(index))

    def grey(self, index: int, reduction: int) -> np.ndarray:
        bands = (band.convert("L") for band in self._bands(self._pages[index]))
        return np.asarray(stacked(bands, self.size(index)).reduce(reduction))

    def _bands(self, page: _Page) -> Iterator[Image.Image]:
        white: float = page.white
        if white == 0xFFFF:  # which is also what 12-bit data is written with
            white = max(map(white_of, self._values(page)))
        for values in self._values(page):
            if page.kind in (1, 4):
                ink = np.unpackbits(values, axis=1)[:, : page.width] if page.kind == 4 else values
                yield Image.fromarray(ink == 0).convert("L")
            else:
                pixels = values if white == 255 else eight_bit(values.astype(np.uint16), white)
                yield Image.fromarray(
                    pixels.reshape(len(values), page.width, 3) if page.kind % 3 == 0 else pixels
                )

    def _values(self, page: _Page) -> Iterator[np.ndarray]:
        """Bands of rows, as the file has them."""
        self.stream.seek(page.start)
        pieces, held = _numbers(self.stream, page.kind == 1), np.empty(0, np.uint16)
        for top in range(0, page.height, _BAND_ROWS):
            count = min(_BAND_ROWS, page.height - top) * page.row_values
            if page.kind > 3:
                data = self.stream.read(count * page.dtype.itemsize)
                held = np.frombuffer(data, page.dtype, len(data) // page.dtype.itemsize)
            while page.kind <= 3 and len(held) < count and (more := next(pieces, None)) is not None:
                held = np.concatenate([held, more])
            if len(held) < count:
                raise PageError("the PNM file is truncated")
            yield held[:count].reshape(-1, page.row_values).astype(page.dtype, copy=False)
            held = held[count:]


def _numbers(stream: BinaryIO, single_digits: bool) -> Iterator[np.ndarray]:
    """The numbers of a file that is written as text, some at a time."""
    while text := stream.read(_TEXT_BYTES):
        text = re.sub(rb"#[^\r\n]*", b"", text + stream.readline(64 * _TEXT_BYTES))
        if single_digits:  # which need no space between them
            yield np.frombuffer(b"".join(text.split()), np.uint8) - ord("0")
        else:
            yield np.array(list(map(int, text.split())), np.uint16)
