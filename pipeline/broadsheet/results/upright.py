"""From the image as displayed to the upright print."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from PIL import Image

from broadsheet.layout import Points

Box = tuple[int, int, int, int]
_CLOCKWISE = {90: Image.Transpose.ROTATE_270, 180: Image.Transpose.ROTATE_180, 270: Image.Transpose.ROTATE_90}


class Boxed(Protocol):
    @property
    def x0(self) -> int: ...
    @property
    def y0(self) -> int: ...
    @property
    def x1(self) -> int: ...
    @property
    def y1(self) -> int: ...


def box_of(item: Boxed) -> Box:
    return item.x0, item.y0, item.x1, item.y1


def corners(item: Boxed) -> Points:
    return (item.x0, item.y0), (item.x1, item.y0), (item.x1, item.y1), (item.x0, item.y1)


def bounds(points: Iterable[tuple[int, int]]) -> Box:
    xs, ys = zip(*points)
    return min(xs), min(ys), max(xs), max(ys)


def turned(image: Image.Image, orientation: int) -> Image.Image:
    return image.transpose(_CLOCKWISE[orientation]) if orientation else image


@dataclass(frozen=True)
class Upright:
    """A page of `width` by `height` as displayed, turned clockwise by `orientation` degrees."""

    width: int
    height: int
    orientation: int

    @property
    def size(self) -> tuple[int, int]:
        return (self.height, self.width) if self.orientation % 180 else (self.width, self.height)

    def points(self, points: Points) -> Points:
        width, height = self.width, self.height
        for _ in range(self.orientation // 90):
            points, width, height = tuple((height - y, x) for x, y in points), height, width
        return points

    def box(self, item: Boxed) -> Box:
        return bounds(self.points(corners(item)))

    def middle(self, item: Boxed) -> tuple[int, int]:
        x0, y0, x1, y1 = self.box(item)
        return (x0 + x1) // 2, (y0 + y1) // 2
