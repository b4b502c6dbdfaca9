"""A page with its regions drawn over it."""

from collections.abc import Iterable

import cv2
import numpy as np
from PIL import Image

from broadsheet.layout import Region

# Blue, orange and reddish purple of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = {"text": (0, 114, 178), "picture": (230, 159, 0), "rule": (204, 60, 150)}
_TINT = {"text": 0.18, "picture": 0.35, "rule": 0.8}
_SUBPIXEL_BITS = 3


def fitted(grey: np.ndarray, long_side: int) -> np.ndarray:
    """`grey`, reduced if need be to `long_side`."""
    scale = min(long_side / max(grey.shape), 1)
    size = [max(round(side * scale), 1) for side in grey.shape[::-1]]
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA)


def draw_overlay(grey: np.ndarray, width: int, height: int, regions: Iterable[Region]) -> Image.Image:
    """`grey` shows a page of `width` by `height` source pixels, at any size."""
    scale = np.array(grey.shape[::-1]) / (width, height)
    rings = [
        (region.kind, np.rint((np.array(region.polygon) * scale - 0.5) * 2**_SUBPIXEL_BITS).astype(np.int32))
        for region in sorted(regions, key=lambda region: -region.area)
    ]
    colour, strength = np.zeros((*grey.shape, 3), np.uint8), np.zeros(grey.shape, np.float32)
    for kind, ring in rings:
        cv2.fillPoly(colour, [ring], COLOURS[kind], shift=_SUBPIXEL_BITS)
        cv2.fillPoly(strength, [ring], _TINT[kind], shift=_SUBPIXEL_BITS)
    image = cv2.blendLinear(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB), colour, 1 - strength, strength)
    for kind, ring in rings:
        cv2.polylines(image, [ring], True, COLOURS[kind], 1, cv2.LINE_AA, _SUBPIXEL_BITS)
    return Image.fromarray(image)
