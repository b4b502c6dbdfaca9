"""Any Pillow mode or NumPy array to upright 8-bit pixels on white paper."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from PIL import Image

from broadsheet.errors import UsageError

ORIENTATION_TAG = 274
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
DEEP_MODES = ("I", "I;16", "I;16B", "I;16L", "I;16N", "F")
_SCANNER_DEPTHS = (8, 10, 12, 14, 16, 32)
_BAND_ROWS = 64


def upright(image: Image.Image, orientation: int | None) -> Image.Image:
    return image.transpose(_TURNS[orientation]) if orientation in _TURNS else image


def upright_size(size: tuple[int, int], orientation: int | None) -> tuple[int, int]:
    return size[::-1] if orientation in (5, 6, 7, 8) else size


def to_grey(image: Image.Image, reduction: int = 1) -> np.ndarray:
    """`reduction` is a power of two."""
    bands = _plain_bands(image, max(_BAND_ROWS, reduction))
    return np.concatenate([band.convert("L").reduce(reduction) for band in bands])


def to_colour(image: Image.Image) -> Image.Image:
    """The image in mode L if it has no colour channels, else in RGB."""
    (whole,) = _plain_bands(image, image.height)
    return whole.convert("L" if whole.mode in ("1", "L") else "RGB")


def stacked(bands: Iterable[Image.Image], size: tuple[int, int]) -> Image.Image:
    """One image from its bands, top first, of which only one need be in memory."""
    whole, top = None, 0
    for band in bands:
        whole = whole or Image.new(band.mode, size)
        whole.paste(band, (0, top))
        top += band.height
    if whole is None:
        raise ValueError("no pixels")
    return whole


def _plain_bands(image: Image.Image, rows: int) -> Iterator[Image.Image]:
    """Opaque bands of 8 bits. Converting a large page in one piece would take several times its memory."""
    image.load()
    tops = range(0, image.height, rows)

    def bands() -> Iterator[Image.Image]:
        for top in tops:
            yield image.crop((0, top, image.width, min(top + rows, image.height))) if len(tops) > 1 else image

    if image.mode in DEEP_MODES:  # Pillow's own conversion clips these at 255
        white = max(white_of(np.asarray(band)) for band in bands())
        return (Image.fromarray(eight_bit(np.asarray(band), white)) for band in bands())
    return map(_on_paper, bands())


def _on_paper(image: Image.Image) -> Image.Image:
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(paper, image.convert("RGBA")).convert("RGB")
    return image


def eight_bit(values: np.ndarray, white: float | None = None) -> np.ndarray:
    """Scale `white` to 255. By default it is that of the depth which the values use."""
    if values.dtype == np.uint8:
        return values
    scale = 255 / (white or white_of(values))
    if values.dtype != np.uint16:
        values = np.maximum(_finite(values).astype(np.float32), 0)
    return cv2.convertScaleAbs(values, alpha=scale).reshape(values.shape)


def white_of(values: np.ndarray) -> float:
    """12-bit data often comes in a 16-bit file."""
    peak = _finite(values).max()
    if values.dtype.kind in "fb" and peak <= 1:
        return 1
    return next((2**depth - 1 for depth in _SCANNER_DEPTHS if peak < 2**depth), peak)


def _finite(values: np.ndarray) -> np.ndarray:
    return np.nan_to_num(values, nan=0, posinf=0, neginf=0) if values.dtype.kind == "f" else values


class ImagePage:
    """A page that is already in memory."""

    aspect = 1.0

    def __init__(self, image: np.ndarray | Image.Image) -> None:
        if isinstance(image, np.ndarray):
            if image.ndim == 3 and image.shape[2] == 1:
                image = image[..., 0]
            if not image.size or not (image.ndim == 2 or (image.ndim == 3 and image.shape[2] <= 4)):
                raise UsageError(
                    f"An array of shape {image.shape} is not an image. Give (H, W) or (H, W, 3)."
                )
            image = Image.fromarray(eight_bit(image))
        else:
            image.load()  # first, since Pillow turns a TIFF itself while loading it
            image = upright(image, image.getexif().get(ORIENTATION_TAG))
        self._image = image
        self.width, self.height = image.size

    def grey(self, long_side: int) -> np.ndarray:
        return to_grey(self._image, reduction_for(max(self._image.size), long_side))


def reduction_for(full_side: int, long_side: int) -> int:
    """The largest power of two that leaves `full_side` at least `long_side`."""
    return 1 << max((full_side // long_side).bit_length() - 1, 0)
