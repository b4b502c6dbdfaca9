"""JPEG, reduced inside the decoder and read as luminance alone."""

import numpy as np
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from broadsheet.archive.formats.base import Document, aspect_of
from broadsheet.archive.pixels import ORIENTATION_TAG, to_grey, upright, upright_size

_EXIF_DENSITY = (282, 283)


class Jpeg(Document):
    format = "JPEG"

    @property
    def hungry(self) -> bool:  # type: ignore[override]
        return "progressive" in self._header()[0].info  # all its coefficients are held at once

    @property
    def as_stored(self) -> bool:
        return self._header()[1] in (None, 1)

    def size(self, index: int) -> tuple[int, int]:
        image, orientation = self._header()
        return upright_size(image.size, orientation)

    def aspect(self, index: int) -> float:
        image, orientation = self._header()
        density = image.info.get("jfif_density")
        if density in (None, (1, 1)) and not self.warnings:
            density = tuple(image.getexif().get(tag, 1) for tag in _EXIF_DENSITY)
        return aspect_of(density, orientation)

    def image(self, index: int) -> Image.Image:
        return upright(*self._header())

    def grey(self, index: int, reduction: int) -> np.ndarray:
        image, orientation = self._header()
        width, height = image.size
        image.draft("L", (max(width // reduction, 1), max(height // reduction, 1)))
        done = round(max(width, height) / max(image.size))
        return to_grey(upright(image, orientation), max(reduction // done, 1))

    def _header(self) -> tuple[JpegImageFile, int | None]:
        self.stream.seek(0)
        image = JpegImageFile(self.stream)
        try:
            return image, image.getexif().get(ORIENTATION_TAG)
        except (SyntaxError, ValueError, OSError):
            self.warnings.append("the EXIF data is damaged, so the page is taken as upright")
            return image, None
