"""A large TIFF page, cut into small TIFF files of a band of rows each.

Decoded whole, 75 million pixels of 48-bit colour need 450 MB for the file and 300 MB for Pillow's image.
"""

import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, BinaryIO

from PIL import TiffImagePlugin as tags

BAND_BYTES = 16 << 20  # decoded
_RAW, _OLD_JPEG, _JPEG, _DEFLATE = 1, 6, 7, (8, 32946)
_YCBCR, _SEPARATE_PLANES = 6, 2
_SHORT, _LONG, _BYTES = 3, 4, 7
_PACKED_AS = {_SHORT: "H", _LONG: "I", _BYTES: "B"}
_DECODING_TAGS = (
    *(tags.BITSPERSAMPLE, tags.COMPRESSION, tags.PHOTOMETRIC_INTERPRETATION, tags.FILLORDER),
    *(tags.SAMPLESPERPIXEL, tags.PLANAR_CONFIGURATION, tags.PREDICTOR, tags.EXTRASAMPLES),
    *(tags.SAMPLEFORMAT, tags.YCBCRSUBSAMPLING),
)


class Bands:
    """The bands of the directory with these tags. `order` is its byte order: b"II" or b"MM"."""

    def __init__(self, stream: BinaryIO, known: Mapping[int, Any], order: bytes) -> None:
        self._stream, self._known, self._order = stream, known, order
        self._width, self._height = known[tags.IMAGEWIDTH], known[tags.IMAGELENGTH]
        self._tiled = tags.TILEOFFSETS in known
        self._compression = known.get(tags.COMPRESSION, _RAW)
        samples = known.get(tags.SAMPLESPERPIXEL, 1)
        self._planes = samples if known.get(tags.PLANAR_CONFIGURATION) == _SEPARATE_PLANES else 1
        bits = self._width * samples // self._planes * known.get(tags.BITSPERSAMPLE, (1,))[0]
        self._row_bytes = -(-bits // 8)  # in one plane
        self._band_rows = max(BAND_BYTES // (self._row_bytes * self._planes), 1)
        self._rows = min(
            known.get(tags.TILELENGTH if self._tiled else tags.ROWSPERSTRIP, 1 << 32), self._height
        )
        starts = known.get(tags.TILEOFFSETS if self._tiled else tags.STRIPOFFSETS, ())
        lengths = known.get(tags.TILEBYTECOUNTS if self._tiled else tags.STRIPBYTECOUNTS, ())
        self._pieces = list(zip(starts, lengths))
        self._across = -(-self._width // known.get(tags.TILEWIDTH, self._width))
        self._down = -(-self._height // self._rows)

    @property
    def possible(self) -> bool:
        subsampled = self._known.get(tags.PHOTOMETRIC_INTERPRETATION) == _YCBCR and self._compression != _JPEG
        whole = len(self._pieces) == self._planes * self._down * self._across
        return whole and not subsampled and self._compression != _OLD_JPEG

    def __iter__(self) -> Iterator[bytes]:
        if self._rows > self._band_rows and not self._tiled and self._compression in (_RAW, *_DEFLATE):
            return self._from_parts_of_strips()
        return self._from_whole_pieces()

    def _from_whole_pieces(self) -> Iterator[bytes]:
        step = max(self._band_rows // self._rows, 1)
        for first in range(0, self._down, step):
            last = min(first + step, self._down)
            pieces = [
                self._read(*self._pieces[plane * self._down * self._across + number])
                for plane in range(self._planes)
                for number in range(first * self._across, last * self._across)
            ]
            yield self._file(min(last * self._rows, self._height) - first * self._rows, self._rows, pieces)

    def _from_parts_of_strips(self) -> Iterator[bytes]:
        for strip in range(self._down):
            rows = min(self._rows, self._height - strip * self._rows)
            heights = [min(self._band_rows, rows - top) for top in range(0, rows, self._band_rows)]
            planes = (self._parts(*piece, heights) for piece in self._pieces[strip :: self._down])
            for height, *pieces in zip(heights, *planes):
                yield self._file(height, height, pieces)

    def _parts(self, start: int, length: int, heights: list[int]) -> Iterator[bytes]:
        """A strip as shorter ones, in its own compression, which a predictor belongs to."""
        inflater, end = zlib.decompressobj(), start + length
        for size in (height * self._row_bytes for height in heights):
            if self._compression == _RAW:
                yield self._read(start, size)
                start += size
                continue
            part = bytearray()
            while len(part) < size:
                if not (data := inflater.unconsumed_tail):
                    data = self._read(start, min(1 << 20, end - start))
                    start += len(data)
                more = inflater.decompress(data, size - len(part))
                if not more and (inflater.eof or not data):
                    raise ValueError("a strip ends early")
                part += more
            yield zlib.compress(part, 0)

    def _read(self, start: int, length: int) -> bytes:
        self._stream.seek(start)
        return self._stream.read(length)

    def _file(self, height: int, strip_rows: int, pieces: list[bytes]) -> bytes:
        known, lengths = self._known, [len(piece) for piece in pieces]
        starts = list(accumulate(lengths[:-1], initial=8))
        entries: dict[int, tuple[int, Any]] = {
            tag: (_SHORT, known[tag]) for tag in _DECODING_TAGS if tag in known
        }
        longs = {tags.IMAGEWIDTH: self._width, tags.IMAGELENGTH: height}
        if self._tiled:
            longs |= {tag: known[tag] for tag in (tags.TILEWIDTH, tags.TILELENGTH)}
            longs |= {tags.TILEOFFSETS: starts, tags.TILEBYTECOUNTS: lengths}
        else:
            longs |= {tags.ROWSPERSTRIP: strip_rows, tags.STRIPOFFSETS: starts, tags.STRIPBYTECOUNTS: lengths}
        entries |= {tag: (_LONG, value) for tag, value in longs.items()}
        if tags.JPEGTABLES in known:
            entries[tags.JPEGTABLES] = _BYTES, list(known[tags.JPEGTABLES])
        end, at = "<" if self._order == b"II" else ">", 8 + sum(lengths)
        return b"".join([self._order, struct.pack(f"{end}HI", 42, at), *pieces, _directory(entries, end, at)])


def _directory(entries: dict[int, tuple[int, Any]], end: str, at: int) -> bytes:
    """A directory that will stand at byte `at`, and after it the values that do not fit into it."""
    table, values = struct.pack(f"{end}H", len(entries)), b""
    for tag, (kind, value) in sorted(entries.items()):
        numbers = value if isinstance(value, Sequence) else [value]
        data = struct.pack(f"{end}{len(numbers)}{_PACKED_AS[kind]}", *numbers)
        if len(data) > 4:
            data, values = struct.pack(f"{end}I", at + 6 + 12 * len(entries) + len(values)), values + data
        table += struct.pack(f"{end}HHI4s", tag, kind, len(numbers), data)
    return table + bytes(4) + values
