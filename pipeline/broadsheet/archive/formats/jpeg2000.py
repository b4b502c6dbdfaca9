"""JPEG 2000, reduced by leaving out resolution levels."""

import numpy as np
from PIL import Image
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from broadsheet.archive.formats.base import Document, aspect_of
from broadsheet.archive.pixels import to_grey


class Jpeg2000(Document):
    format = "JPEG 2000"

    def size(self, index: int) -> tuple[int, int]:
        return self._header().size

    def aspect(self, index: int) -> float:
        return aspect_of(self._header().info.get("dpi"))

    def image(self, index: int) -> Image.Image:
        image = self._header()
        image.load()
        return image

    def grey(self, index: int, reduction: int) -> np.ndarray:
        # Palette indices cannot be averaged.
        skipped = 1 if self._header().mode in ("P", "PA") else reduction
        while skipped > 1:
            try:
                return to_grey(self._reduced(skipped), reduction // skipped)
            except OSError:  # the file has fewer levels; if it is damaged, the full decoding says so
                skipped //= 2
        return super().grey(index, reduction)

    def _reduced(self, factor: int) -> Image.Image:
        image = self._header()
        # OpenJPEG rounds reduced sides up and Pillow to the nearest; they agree on multiples of the factor.
        image._size = (-(-image.width // factor) * factor, -(-image.height // factor) * factor)
        image.reduce = factor.bit_length() - 1  # type: ignore[method-assign,assignment]
        image.load()
        return image._new(image.im)  # a plain image, on which `reduce` is the method again

    def _header(self) -> Jpeg2KImageFile:
        self.stream.seek(0)
        return Jpeg2KImageFile(self.stream)
