"""What every format's reader offers, and the limits and errors that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, ClassVar, Self

import cv2
import numpy as np
from PIL import Image

from broadsheet.archive.pixels import eight_bit, reduction_for, to_colour, to_grey, upright_size
from broadsheet.archive.reach import DISK_FAULTS, Unreachable
from broadsheet.errors import BroadsheetError, PageError

MAX_PIXELS = 600_000_000  # a page; a broadsheet spread at 600 dpi has 270 million
MAX_PAGES = 10_000  # a file; a year of a daily has about 5,000
LARGE_PIXELS = 25_000_000  # from which a page is decoded in the way that takes least memory
_STRETCHES = (1.1, 4.2)  # of a pixel: less does no harm, and a fax's coarsest mode has 408 x 98 dpi
_LONGEST_PAGE = 2.2  # times its width
_NEARLY_BLACK = 64  # the high byte of 14-bit data stays below this

# Pillow checks this process-wide limit while loading; ours is checked before that.
if Image.MAX_IMAGE_PIXELS is not None:
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PIXELS)


class Document(ABC):
    """An open file of one or more pages."""

    format: ClassVar[str]
    page_count = 1
    hungry = False  # whether even a small file takes many bytes a pixel to decode

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.warnings: list[str] = []

    @classmethod
    def open(cls, stream: BinaryIO) -> Self:
        with cls.damage_explained():
            document = cls(stream)
        if not 0 < document.page_count <= MAX_PAGES:
            document.close()
            many = f"has more than the limit of {MAX_PAGES:,} pages"
            raise PageError(f"the file {many if document.page_count else 'holds no pages'}")
        return document

    def page(self, index: int) -> "Scan":
        if not 0 <= index < self.page_count:
            raise PageError(f"there is no page {index + 1}: the file has {self.page_count}")
        with self.damage_explained():
            width, height = self.size(index)
        if not 0 < width * height <= MAX_PIXELS:
            raise PageError(f"the page is {width:,} x {height:,} pixels; the limit is {MAX_PIXELS:,} pixels")
        return Scan(self, index, width, height)

    @abstractmethod
    def size(self, index: int) -> tuple[int, int]:
        """Width and height of the upright page, from headers alone."""

    @abstractmethod
    def image(self, index: int) -> Image.Image:
        """The upright page at full size."""

    def grey(self, index: int, reduction: int) -> np.ndarray:
        """The upright page as uint8, about `reduction` (a power of two) times smaller, or larger."""
        return to_grey(self.image(index), reduction)

    def aspect(self, index: int) -> float:
        """A pixel's height over its width on the upright page, as the file has it."""
        return 1.0

    def number_as(self, page_count: int) -> None:  # noqa: B027 (most formats leave no doubt)
        """Count the pages so that there are this many, if the file can be read so."""

    def draw_at(self, index: int, size: tuple[int, int]) -> bool:
        """Give the page this size from now on, if it has none of its own and that is its shape."""
        return False

    def full_depth(self, load: Callable[[], Image.Image], colour: bool, directory: int = 0) -> Image.Image:
        """Of 48-bit colour Pillow keeps the high bytes, which are nearly black for 12-bit data."""
        image = load()
        if image.mode != "RGB" or not nearly_black(image):
            return image
        shape = image.height, image.width
        del image  # there may be no room for both decodings
        self.stream.seek(0)
        read, frames = cv2.imdecodemulti(
            np.frombuffer(self.stream.read(), np.uint8),
            cv2.IMREAD_UNCHANGED if colour else cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION,
            range=(directory, directory + 1),
        )
        if not read or frames[0].dtype != np.uint16 or frames[0].shape[:2] != shape:
            return load()
        pixels = eight_bit(frames[0])
        return Image.fromarray(pixels[..., 2::-1] if pixels.ndim == 3 else pixels)

    @property
    def as_stored(self) -> bool:
        """Whether any image library, opening the file, gets the page just as it is."""
        return self.page_count == 1

    def close(self) -> None:  # noqa: B027 (most readers hold nothing but the caller's stream)
        """Release what the reader holds."""

    @classmethod
    @contextmanager
    def damage_explained(cls) -> Iterator[None]:
        """Decoders signal a bad file with every kind of exception; users get one sentence."""
        try:
            yield
        except BroadsheetError:
            raise
        except MemoryError:
            raise PageError("there is not enough memory to decode the page") from None
        except Exception as error:
            if isinstance(error, OSError) and error.errno in DISK_FAULTS:
                raise Unreachable(f"the file cannot be read ({error.strerror})") from None
            raise PageError(f"the {cls.format} file is truncated or damaged ({error})") from error


def nearly_black(image: Image.Image) -> bool:
    return np.max(image.reduce(16).getextrema()) < _NEARLY_BLACK


def aspect_of(density: Any, orientation: int | None = None) -> float:
    """A pixel's height over its width on the upright page, from the pixels to a unit across and down."""
    across, down = density or (1, 1)
    across, down = upright_size((across, down), orientation)
    return float(across) / float(down)


class Scan:
    """One page of an open document. It keeps its latest decoding, so asking twice decodes once."""

    def __init__(self, document: Document, index: int, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.document, self.index = document, index
        self._grey: np.ndarray | None = None

    def grey(self, long_side: int) -> np.ndarray:
        full = max(self.width, self.height)
        if self._grey is None or max(self._grey.shape) < min(long_side, full):
            with self.document.damage_explained():
                self._grey = self.document.grey(self.index, reduction_for(full, long_side))
        return self._grey

    @property
    def needs_room(self) -> bool:
        """Whether decoding takes hundreds of megabytes, whatever the file's size."""
        return self.document.hungry and self.width * self.height > LARGE_PIXELS

    @property
    def aspect(self) -> float:
        """A pixel's height over its width: 1 unless the file says otherwise, and can be believed."""
        try:
            aspect = self.document.aspect(self.index)
        except (ArithmeticError, TypeError, ValueError):
            return 1.0
        if not aspect > 0 or not _STRETCHES[0] < max(aspect, 1 / aspect) < _STRETCHES[1]:
            return 1.0
        stored, true = (max(s, 1 / s) for s in (self.height / self.width, aspect * self.height / self.width))
        return aspect if true <= max(stored, _LONGEST_PAGE) else 1.0

    @property
    def as_stored(self) -> bool:
        return self.document.as_stored

    def file_bytes(self) -> bytes:
        self.document.stream.seek(0)
        return self.document.stream.read()

    def image(self) -> Image.Image:
        """The page at full size, in 8-bit grey or RGB."""
        with self.document.damage_explained():
            return to_colour(self.document.image(self.index))
