"""WebP, AVIF, BMP and GIF. Each frame of a file is a page."""

from typing import BinaryIO, ClassVar

import cv2
import numpy as np
from PIL import Image, features
from PIL.ImageFile import ImageFile

from broadsheet.archive.formats import base
from broadsheet.archive.formats.avif_luma import luma
from broadsheet.archive.formats.base import Document, aspect_of
from broadsheet.archive.pixels import ORIENTATION_TAG, to_grey, upright, upright_size
from broadsheet.errors import PageError


class _Plain(Document):
    codec: ClassVar[str | None] = None  # that Pillow may have been built without

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        if self.codec and not (self.codec in features.modules and features.check_module(self.codec)):
            raise PageError(f"this Pillow cannot read {self.format}; run: pip install --upgrade pillow")
        image = self._frame(0)
        self.page_count = getattr(image, "n_frames", 1)
        self._size, self._density = image.size, image.info.get("dpi")
        self._large_still = self.page_count == 1 and image.width * image.height > base.LARGE_PIXELS
        self._has_alpha = image.has_transparency_data
        self._orientation = image.getexif().get(ORIENTATION_TAG)

    @property
    def as_stored(self) -> bool:
        return self.page_count == 1 and self._orientation in (None, 1)

    def size(self, index: int) -> tuple[int, int]:
        return upright_size(self._size, self._orientation)

    def aspect(self, index: int) -> float:
        return aspect_of(self._density, self._orientation)

    def image(self, index: int) -> Image.Image:
        return upright(self._frame(index), self._orientation)

    def grey(self, index: int, reduction: int) -> np.ndarray:
        small = to_grey(self._unturned(index), reduction)
        return np.asarray(upright(Image.fromarray(small), self._orientation))

    def _unturned(self, index: int) -> Image.Image:
        return self._frame(index)

    def _frame(self, index: int) -> ImageFile:
        self.stream.seek(0)
        image = Image.open(self.stream, formats=[self.format.upper()])
        image.seek(index)
        return image


class Bmp(_Plain):
    format = "BMP"


class Gif(_Plain):
    format = "GIF"


class WebP(_Plain):
    format, codec, hungry = "WebP", "webp", True

    def _unturned(self, index: int) -> Image.Image:
        """Pillow holds the page four times over while it decodes; OpenCV, once or twice."""
        if self._large_still:
            self.stream.seek(0)
            flags = (
                cv2.IMREAD_UNCHANGED
                if self._has_alpha
                else cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION
            )
            pixels = cv2.imdecode(np.frombuffer(self.stream.read(), np.uint8), flags)
            if pixels is not None and pixels.dtype == np.uint8 and pixels.shape[1::-1] == self._size:
                if pixels.shape[2:] == (4,):
                    cv2.cvtColor(pixels, cv2.COLOR_BGRA2RGBA, dst=pixels)
                return Image.fromarray(pixels)
        return self._frame(index)


class Avif(_Plain):
    format, codec, hungry = "AVIF", "avif", True

    def _unturned(self, index: int) -> Image.Image:
        if self._large_still and not self._has_alpha:
            self.stream.seek(0)
            if (pixels := luma(self.stream.read(), self._size)) is not None:
                return Image.fromarray(pixels)
        return self._frame(index)
