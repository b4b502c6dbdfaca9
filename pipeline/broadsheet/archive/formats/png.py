"""PNG. A bitonal page is reduced while still packed eight pixels to a byte."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import cv2
import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from broadsheet.archive.formats.base import Document, aspect_of
from broadsheet.archive.pixels import ORIENTATION_TAG, to_grey, upright, upright_size
from broadsheet.process.compiled import kernel

_BIT_DEPTH_AT = 24


class Png(Document):
    format = "PNG"

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._depth = stream.read(_BIT_DEPTH_AT + 1)[_BIT_DEPTH_AT]
        exif = Image.Exif()
        for chunk in self._chunks(b"eXIf"):  # Pillow would decode the whole page to look for it
            exif.load(chunk)
        self._orientation = exif.get(ORIENTATION_TAG)

    @property
    def as_stored(self) -> bool:
        return self._orientation in (None, 1)

    def size(self, index: int) -> tuple[int, int]:
        return upright_size(self._header().size, self._orientation)

    def aspect(self, index: int) -> float:
        info = self._header().info
        return aspect_of(info.get("dpi") or info.get("aspect"), self._orientation)

    def image(self, index: int, colour: bool = True) -> Image.Image:
        deep = self._depth == 16
        return upright(self.full_depth(self._header, colour) if deep else self._header(), self._orientation)

    def grey(self, index: int, reduction: int) -> np.ndarray:
        image = self._header()
        plain = not image.info.get("interlace") and not image.has_transparency_data
        if self._depth != 1 or reduction == 1 or not plain:
            return to_grey(self.image(index, colour=False), reduction)
        # At one bit a pixel, PNG's filters work on whole bytes: the rows decode as 8-bit grey.
        size = (-(-image.width // 8), image.height)
        packed = Image.frombytes("L", size, b"".join(self._chunks(b"IDAT")), "zip", "L")
        zero, one = 0, 255
        if image.mode == "P":
            palette = (next(self._chunks(b"PLTE")) + bytes(3))[:6]
            zero, one = Image.frombytes("RGB", (2, 1), palette).convert("L").tobytes()
        small = reduce_bits(np.array(packed), image.width, min(reduction, 8), zero, one)
        return np.asarray(upright(Image.fromarray(small), self._orientation))

    def _header(self) -> PngImageFile:
        self.stream.seek(0)
        return PngImageFile(self.stream)

    def _chunks(self, wanted: bytes) -> Iterator[bytes]:
        at, end = 8, self.stream.seek(0, io.SEEK_END)
        while at + 12 <= end:
            self.stream.seek(at)
            length, name = struct.unpack(">I4s", self.stream.read(8))
            if name == wanted:
                data = self.stream.read(min(length, end - at))
                if self.stream.read(4) != struct.pack(">I", zlib.crc32(data, zlib.crc32(name))):
                    raise ValueError(f"bad checksum in {name.decode()}")
                yield data
            at += length + 12


def reduce_bits(packed: np.ndarray, width: int, factor: int, zero: int, one: int) -> np.ndarray:
    """Means over squares of side `factor` (2, 4 or 8) of packed bits that stand for two grey values.

    A last row or column of squares that is not whole is dropped, unless it is the only one.
    """
    counts = np.unpackbits(np.arange(256, dtype=np.uint8)).reshape(256, -1, factor).sum(2, np.uint8)
    lanes = counts.view(f"u{8 // factor}").ravel()
    sums = np.zeros((max(len(packed) // factor, 1), packed.shape[1]), lanes.dtype)
    _add_rows(packed[: len(sums) * factor], lanes, factor, sums)
    greys = np.rint(zero + (one - zero) * np.minimum(np.arange(256) / factor**2, 1)).astype(np.uint8)
    return cv2.LUT(sums.view(np.uint8)[:, : max(width // factor, 1)], greys)


@kernel
def _add_rows(packed: np.ndarray, lanes: np.ndarray, factor: int, sums: np.ndarray) -> None:
    # A byte's counts sit in the byte lanes of one word, so one addition serves up to four squares.
    for y in range(len(packed)):
        row, total = packed[y], sums[y // factor]
        for x in range(len(row)):
            total[x] += lanes[row[x]]
