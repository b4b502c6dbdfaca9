"""What every format's reader offers, and the limits and errors that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO, ClassVar, Self

import cv2
import numpy as np
from PIL import Image

from broadsheet.archive.pixels import eight_bit, reduction_for, to_colour, to_grey
from broadsheet.errors import BroadsheetError, PageError

MAX_PIXELS = 600_000_000  # a page; a broadsheet spread at 600 dpi has 270 million
MAX_PAGES = 10_000  # a file; a year of a daily has about 5,000
_NEARLY_BLACK = 64  # the high byte of 14-bit data stays below this


class Document(ABC):
    """An open file of one or more pages."""

    format: ClassVar[str]
    page_count = 1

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

    def full_depth(self, load: Callable[[], Image.Image], colour: bool, directory: int = 0) -> Image.Image:
        """Of 48-bit colour Pillow keeps the high bytes, which are nearly black for 12-bit data."""
        image = load()
        if image.mode != "RGB" or np.max(image.reduce(16).getextrema()) >= _NEARLY_BLACK:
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
            raise PageError(f"the {cls.format} file is truncated or damaged ({error})") from error


class Scan:
    """One page of an open document. It keeps its latest decoding, so asking twice decodes once."""

    def __init__(self, document: Document, index: int, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._document, self._index = document, index
        self._grey: np.ndarray | None = None

    def grey(self, long_side: int) -> np.ndarray:
        full = max(self.width, self.height)
        if self._grey is None or max(self._grey.shape) < min(long_side, full):
            with self._document.damage_explained():
                self._grey = self._document.grey(self._index, reduction_for(full, long_side))
        return self._grey

    @property
    def as_stored(self) -> bool:
        return self._document.as_stored

    def file_bytes(self) -> bytes:
        self._document.stream.seek(0)
        return self._document.stream.read()

    def image(self) -> Image.Image:
        """The page at full size, in 8-bit grey or RGB."""
        with self._document.damage_explained():
            return to_colour(self._document.image(self._index))
