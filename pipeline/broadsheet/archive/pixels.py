"""Any Pillow mode or NumPy array to upright 8-bit pixels on white paper."""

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
_DEEP_MODES = ("I", "I;16", "I;16B", "I;16L", "I;16N", "F")
_SCANNER_DEPTHS = (8, 10, 12, 14, 16, 32)


def upright(image: Image.Image, orientation: int | None) -> Image.Image:
    return image.transpose(_TURNS[orientation]) if orientation in _TURNS else image


def upright_size(size: tuple[int, int], orientation: int | None) -> tuple[int, int]:
    return size[::-1] if orientation in (5, 6, 7, 8) else size


def to_grey(image: Image.Image, reduction: int = 1) -> np.ndarray:
    image = _flattened(image)
    if image.mode != "L":
        image = image.convert("L")
    return np.asarray(image.reduce(reduction) if reduction > 1 else image)


def to_colour(image: Image.Image) -> Image.Image:
    """The image in mode L if it has no colour channels, else in RGB."""
    image = _flattened(image)
    return image.convert("L" if image.mode in ("1", "L") else "RGB")


def _flattened(image: Image.Image) -> Image.Image:
    if image.mode in _DEEP_MODES:  # Pillow's own conversion clips these at 255
        return Image.fromarray(eight_bit(np.asarray(image)))
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(paper, image.convert("RGBA")).convert("RGB")
    return image


def eight_bit(values: np.ndarray) -> np.ndarray:
    """Scale by the depth that the values use: 12-bit data often comes in a 16-bit file."""
    if values.dtype == np.uint8:
        return values
    if values.dtype.kind == "f":
        values = np.nan_to_num(values, nan=0, posinf=0, neginf=0)
    peak = values.max()
    if values.dtype.kind in "fb" and peak <= 1:
        white = 1
    else:
        white = next((2**depth - 1 for depth in _SCANNER_DEPTHS if peak < 2**depth), peak)
    values = values.astype(np.uint16 if values.dtype.kind == "u" and peak < 2**16 else np.float32, copy=False)
    return cv2.convertScaleAbs(np.maximum(values, 0), alpha=255 / white).reshape(values.shape)


class ImagePage:
    """A page that is already in memory."""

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
