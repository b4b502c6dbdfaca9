"""WebP, AVIF, BMP and GIF. Each frame of a file is a page."""

from typing import BinaryIO, ClassVar

import cv2
import numpy as np
from PIL import Image, features
from PIL.ImageFile import ImageFile

from broadsheet.archive.formats import base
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


class _Video(_Plain):
    """Pillow holds a page of these formats four times over while it decodes; OpenCV, about once."""

    def _unturned(self, index: int) -> Image.Image:
        if self.page_count == 1 and self._size[0] * self._size[1] > base.LARGE_PIXELS:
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


class WebP(_Video):
    format, codec = "WebP", "webp"


class Avif(_Video):
    format, codec = "AVIF", "avif"
