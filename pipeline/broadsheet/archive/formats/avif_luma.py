"""An AVIF image's luma plane, from the libavif that Pillow is linked with.

Pillow offers only RGB, and holds it twice beside the decoder's planes: up to nine bytes a pixel.
"""

import ctypes
from contextlib import ExitStack
from functools import cache

import cv2
import numpy as np

_FULL_RANGE = 1
_STUDIO_BLACK, _STUDIO_WHITE = 16, 235


class _Planes(ctypes.Structure):
    """The start of `avifImage`, which is the same in every libavif 1.x."""

    _fields_ = (
        *((name, ctypes.c_uint32) for name in ("width", "height", "depth", "format", "range", "siting")),
        ("planes", ctypes.POINTER(ctypes.c_uint8) * 3),
        ("row_bytes", ctypes.c_uint32 * 3),
    )


def luma(data: bytes, size: tuple[int, int]) -> np.ndarray | None:
    """As uint8, of an image of this width and height. None if it cannot be had this way."""
    if (library := _library()) is None:
        return None
    with ExitStack() as stack:
        decoder, image = ctypes.c_void_p(library.avifDecoderCreate()), library.avifImageCreateEmpty()
        if not decoder or not image:
            raise MemoryError
        stack.callback(library.avifImageDestroy, image)
        failed = library.avifDecoderReadMemory(decoder, image, data, ctypes.c_size_t(len(data)))
        library.avifDecoderDestroy(decoder)
        found = image.contents
        if failed or (found.width, found.height) != size or not found.planes[0]:
            return None
        rows = np.ctypeslib.as_array(found.planes[0], (found.height, found.row_bytes[0]))
        values = rows.view(np.uint16 if found.depth > 8 else np.uint8)[:, : found.width]
        step = 1 << (found.depth - 8)
        full = found.range == _FULL_RANGE
        black, white = (0, 256 * step - 1) if full else (_STUDIO_BLACK * step, _STUDIO_WHITE * step)
        scale = 255 / (white - black)
        return cv2.convertScaleAbs(np.maximum(values, black, out=values), alpha=scale, beta=-black * scale)


@cache
def _library() -> ctypes.CDLL | None:
    from PIL import _avif

    try:
        library = ctypes.CDLL(_avif.__file__)
        library.avifVersion.restype = ctypes.c_char_p
        library.avifDecoderCreate.restype = ctypes.c_void_p
        library.avifImageCreateEmpty.restype = ctypes.POINTER(_Planes)
        usable = library.avifVersion().startswith(b"1.") and hasattr(library, "avifDecoderReadMemory")
    except (OSError, AttributeError):  # it is linked in, with its names hidden
        return None
    return library if usable else None
