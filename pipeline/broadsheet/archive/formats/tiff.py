"""TIFF: one page for each directory, except thumbnails and the smaller copies that make up a pyramid."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import cv2
import numpy as np
from PIL import Image
from PIL import TiffImagePlugin as tags

from broadsheet.archive.formats import base
from broadsheet.archive.formats.base import MAX_PAGES, Document, aspect_of, nearly_black
from broadsheet.archive.formats.tiff_bands import Bands
from broadsheet.archive.pixels import DEEP_MODES, ORIENTATION_TAG, stacked, to_grey, upright
from broadsheet.errors import PageError

_SUBFILE_TYPE, _REDUCED, _PAGE, _MASK = 254, 1, 2, 4
_MIN_IS_WHITE = 0
_READ_WHOLE = ("1", "L", "P", "PA")  # modes that are small enough whole, or have a palette
_THUMBNAIL_SIDE = 512  # at most, if it has its page's shape; a larger image may be a page, and is done as one
_ICON_SIDE = 256  # at most, whatever its shape
_THUMBNAIL_REDUCTION = 3  # at least


@dataclass(frozen=True)
class _Level:
    directory: int
    size: tuple[int, int]


class Tiff(Document):
    format = "TIFF"

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._length = stream.seek(0, io.SEEK_END)
        self._pages: list[list[_Level]] = []
        image = self._directory(0)
        while len(self._pages) <= MAX_PAGES:
            self._add(image)
            try:
                image.seek(image.tell() + 1)
            except EOFError:
                break
            except (SyntaxError, TypeError, ValueError, OSError, KeyError):
                # The pages so far are whole. The broken one counts too, so that it fails in the open.
                self._pages.append([])
                break
        self._with_thumbnails = self._pages
        self._pages = _without_thumbnails(self._pages) if len(self._pages) <= MAX_PAGES else self._pages
        self.page_count = len(self._pages)

    def number_as(self, page_count: int) -> None:
        if page_count == len(self._with_thumbnails):  # as 0.2.0 counted
            self._pages, self.page_count = self._with_thumbnails, page_count

    def _add(self, image: tags.TiffImageFile) -> None:
        level, role = _Level(image.tell(), image.size), image.tag_v2.get(_SUBFILE_TYPE, 0)
        if not self._pages:
            self._thumbnail_first = bool(role & _REDUCED)
            self._pages.append([level])
        elif role & _MASK:
            return
        elif role & _REDUCED or (not role & _PAGE and _is_half(level, self._pages[-1][-1])):
            self._pages[-1].append(level)
        elif self._thumbnail_first and level.size[0] > self._pages[0][0].size[0]:
            self._thumbnail_first = False
            self._pages[0] = [level]
        else:
            self._pages.append([level])

    @property
    def as_stored(self) -> bool:
        return (
            self.page_count == 1
            and self._directory(0).size == self.size(0)
            and self._directory(0).tag_v2.get(ORIENTATION_TAG, 1) == 1
        )

    def size(self, index: int) -> tuple[int, int]:
        if not self._pages[index]:
            raise PageError("the TIFF file is truncated or damaged from this page on")
        return self._pages[index][0].size

    def aspect(self, index: int) -> float:
        known = self._directory(self._pages[index][0].directory).tag_v2
        return aspect_of(
            (known.get(tags.X_RESOLUTION), known.get(tags.Y_RESOLUTION)), known.get(ORIENTATION_TAG)
        )

    def image(self, index: int) -> Image.Image:
        return self._load(self._pages[index][0], colour=True)

    def grey(self, index: int, reduction: int) -> np.ndarray:
        full, *smaller = self._pages[index]
        level = full
        for candidate in smaller:
            if reduction > 1 and _is_half(candidate, level):
                level, reduction = candidate, reduction // 2
        image = self._whole_directory(level)
        if image.mode not in _READ_WHOLE and image.width * image.height > base.LARGE_PIXELS:
            bands = Bands(self.stream, image.tag_v2, image.tag_v2.prefix)
            if bands.possible:
                small = Image.fromarray(_grey_of(bands, image.tag_v2, reduction))
                return np.asarray(upright(small, image.tag_v2.get(ORIENTATION_TAG)))
        return to_grey(self._load(level, colour=False), reduction)

    def _whole_directory(self, level: _Level) -> tags.TiffImageFile:
        image = self._directory(level.directory)
        starts = image.tag_v2.get(tags.STRIPOFFSETS) or image.tag_v2.get(tags.TILEOFFSETS, ())
        lengths = image.tag_v2.get(tags.STRIPBYTECOUNTS) or image.tag_v2.get(tags.TILEBYTECOUNTS, ())
        if any(start + length > self._length for start, length in zip(starts, lengths)):
            raise PageError("the TIFF file is truncated")  # libtiff would fill the rest with white
        return image

    def _load(self, level: _Level, colour: bool) -> Image.Image:
        image = self._whole_directory(level)
        inverted = image.tag_v2.get(tags.PHOTOMETRIC_INTERPRETATION) == _MIN_IS_WHITE
        load = partial(self._decoded, level.directory)
        if inverted and image.mode.startswith("I"):  # Pillow inverts only up to 8 bits
            return Image.fromarray(~to_grey(load()))
        deep = 16 in image.tag_v2.get(tags.BITSPERSAMPLE, ())
        return self.full_depth(load, colour, level.directory) if deep else load()

    def _decoded(self, number: int) -> Image.Image:
        image = self._directory(number)
        image.load()  # this also turns the page upright
        return image

    def _directory(self, number: int) -> tags.TiffImageFile:
        self.stream.seek(0)
        image = tags.TiffImageFile(self.stream)
        image.seek(number)
        return image


def _grey_of(bands: Bands, known: Mapping[int, Any], reduction: int) -> np.ndarray:
    """As `to_grey` of the whole page, which is never in memory at more than one channel."""
    size = known[tags.IMAGEWIDTH], known[tags.IMAGELENGTH]
    images = (tags.TiffImageFile(io.BytesIO(band)) for band in bands)
    grey = stacked((one if one.mode in DEEP_MODES else Image.fromarray(to_grey(one)) for one in images), size)
    if (
        grey.mode == "L" and known.get(tags.BITSPERSAMPLE) == (16,) * 3 and nearly_black(grey)
    ):  # see `full_depth`
        deep = (cv2.imdecode(np.frombuffer(band, np.uint8), cv2.IMREAD_ANYDEPTH) for band in bands)
        grey = stacked(map(Image.fromarray, deep), size)
    inverted = known.get(tags.PHOTOMETRIC_INTERPRETATION) == _MIN_IS_WHITE and grey.mode.startswith("I")
    return ~to_grey(grey, reduction) if inverted else to_grey(grey, reduction)


def _without_thumbnails(pages: list[list[_Level]]) -> list[list[_Level]]:
    """A thumbnail that no tag marks is known by its size, next to its page."""
    neighbours = zip([[], *pages], pages, [*pages[1:], []])
    return [
        page
        for before, page, after in neighbours
        if not any(page and other and _is_thumbnail(page[0].size, other[0].size) for other in (before, after))
    ]


def _is_thumbnail(size: tuple[int, int], page: tuple[int, int]) -> bool:
    short, long = sorted(size)
    same_shape = abs(short - long * min(page) / max(*page, 1)) <= 2
    return long <= min(_THUMBNAIL_SIDE if same_shape else _ICON_SIDE, max(page) / _THUMBNAIL_REDUCTION)


def _is_half(level: _Level, larger: _Level) -> bool:
    return all(abs(2 * small - large) <= 1 < large for small, large in zip(level.size, larger.size))
