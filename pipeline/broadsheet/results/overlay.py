"""A page with its regions drawn over it, coloured by kind, role or story."""

from collections.abc import Callable, Iterable
from typing import Literal

import cv2
import numpy as np
from PIL import Image

from broadsheet.errors import unknown
from broadsheet.layout import Region

Colour = tuple[int, int, int]
ColourBy = Literal["kind", "role", "story"]

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {"text": (0, 114, 178), "picture": (230, 159, 0), "rule": (204, 60, 150)}
ROLE_COLOURS = {
    "headline": (213, 70, 0),
    "body": COLOURS["text"],
    "caption": (0, 158, 115),
    "table": (86, 180, 233),
    "illustration": COLOURS["picture"],
    "advert": (130, 70, 190),
    "header": (110, 110, 110),
}
# Eleven, a prime, so that stories side by side in columns of equal length seldom share a colour.
STORY_COLOURS = (
    (0, 114, 178),
    (213, 70, 0),
    (0, 150, 80),
    (150, 60, 200),
    (225, 165, 0),
    (0, 175, 200),
    (215, 40, 130),
    (120, 160, 0),
    (70, 70, 220),
    (150, 85, 35),
    (0, 120, 115),
)
_IN_NO_STORY = ROLE_COLOURS["header"]
_TINT = {"text": 0.18, "picture": 0.35, "rule": 0.8}
_HEADLINE_TINT = 0.4
_SUBPIXEL_BITS = 3
_LEAST_LABELLED = 500  # pixels of the long side; below it, numbers would hide the page


def story_colour(story_id: int | None) -> Colour:
    return _IN_NO_STORY if story_id is None else STORY_COLOURS[(story_id - 1) % len(STORY_COLOURS)]


_COLOUR_BY: dict[str, Callable[[Region], Colour]] = {
    "kind": lambda region: COLOURS[region.kind],
    "role": lambda region: ROLE_COLOURS.get(region.role or "", COLOURS[region.kind]),
    "story": lambda region: story_colour(region.story_id),
}


def fitted(grey: np.ndarray, long_side: int) -> np.ndarray:
    """`grey`, reduced if need be to `long_side`."""
    scale = min(long_side / max(grey.shape[:2]), 1)
    size = [max(round(side * scale), 1) for side in grey.shape[1::-1]]
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA)


def draw_overlay(
    grey: np.ndarray, width: int, height: int, regions: Iterable[Region], by: ColourBy = "kind"
) -> Image.Image:
    """`grey` shows a page of `width` by `height` source pixels, at any size."""
    if by not in _COLOUR_BY:
        raise unknown("colouring", str(by), _COLOUR_BY)
    colour_of, scale = _COLOUR_BY[by], np.array(grey.shape[::-1]) / (width, height)
    rings = [
        (region, np.rint((np.array(region.polygon) * scale - 0.5) * 2**_SUBPIXEL_BITS).astype(np.int32))
        for region in sorted(regions, key=lambda region: -region.area)
    ]
    colour, strength = np.zeros((*grey.shape, 3), np.uint8), np.zeros(grey.shape, np.float32)
    for region, ring in rings:
        tint = _HEADLINE_TINT if by == "story" and region.role == "headline" else _TINT[region.kind]
        cv2.fillPoly(colour, [ring], colour_of(region), shift=_SUBPIXEL_BITS)
        cv2.fillPoly(strength, [ring], tint, shift=_SUBPIXEL_BITS)
    image = cv2.blendLinear(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB), colour, 1 - strength, strength)
    for region, ring in rings:
        cv2.polylines(image, [ring], True, colour_of(region), 1, cv2.LINE_AA, _SUBPIXEL_BITS)
    if by == "story" and max(grey.shape) >= _LEAST_LABELLED:
        _number_stories(image, [region for region, _ in rings], scale)
    return Image.fromarray(image)


def _number_stories(image: np.ndarray, regions: list[Region], scale: np.ndarray) -> None:
    """Each story's number at the corner of its first region."""
    first = {region.story_id: region for region in sorted(regions, key=lambda region: -region.order)}
    font, size = cv2.FONT_HERSHEY_SIMPLEX, max(max(image.shape) / 3600, 0.3)
    for story_id, region in first.items():
        if story_id is None:
            continue
        label = f"{story_id} ad" if region.role == "advert" else str(story_id)
        (wide, tall), _ = cv2.getTextSize(label, font, size, 1)
        x, y = (np.array(min(region.polygon, key=sum)) * scale).astype(int).tolist()
        cv2.rectangle(image, (x, y), (x + wide + 4, y + tall + 5), story_colour(story_id), cv2.FILLED)
        cv2.putText(image, label, (x + 2, y + tall + 2), font, size, (255, 255, 255), 1, cv2.LINE_AA)
