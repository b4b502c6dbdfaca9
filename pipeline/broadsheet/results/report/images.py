"""A page's images for the report: an overview, tiles up to full resolution, a card and its pictures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from PIL import Image

from broadsheet.errors import PageError
from broadsheet.layout import Region
from broadsheet.results.cutting import cut
from broadsheet.results.display import jpeg
from broadsheet.results.overlay import draw_overlay, fitted
from broadsheet.results.page import Page
from broadsheet.results.upright import turned

TILE, OVERLAP = 1024, 2  # pixels; without an overlap, a browser shows the seams
_OVERVIEW_SIDE, _CARD_SIDE, _PICTURE_SIDE = 1800, 360, 260
_QUALITY = 60
_PAPER, _MOST_GAIN = 240, 1.6
_PICTURES_A_PAGE = 6  # the largest
_MOST_IN_COLOUR = 50_000_000  # pixels; a larger page is shown in grey, which takes a quarter of the memory


@dataclass
class Drawn:
    overview_width: int = 0
    reductions: Sequence[int] = ()  # of each level of tiles, the coarsest first
    pictures: Sequence[Region] = ()
    problem: str | None = None  # why there is no scan
    files: dict[str, bytes] = field(default_factory=dict)


def draw(page: Page, name: str) -> Drawn:
    """The files' names all begin with `name`."""
    drawn, size = Drawn(), (page.width, page.height)
    try:
        level = turned(_brightened(_whole(page)), page.orientation)
    except PageError as error:
        drawn.problem = str(error)
        blank = Image.new("L", [max(side * _CARD_SIDE // max(size), 1) for side in size], _PAPER)
        level = turned(blank, page.orientation)
    for reduction in _reductions(max(level.size)):
        level = level.reduce(2) if reduction > 1 else level
        drawn.reductions = [reduction, *drawn.reductions]
        drawn.files |= {f"{name}-t{reduction}-{at}.jpg": jpeg(tile, _QUALITY) for at, tile in _tiles(level)}
    overview = Image.fromarray(fitted(np.asarray(level), _OVERVIEW_SIDE))
    drawn.overview_width = overview.width
    drawn.files[f"{name}.jpg"] = jpeg(overview, _QUALITY)

    as_displayed = turned(overview, -page.orientation % 360)
    small = fitted(np.asarray(as_displayed.convert("L")), _CARD_SIDE)
    card = draw_overlay(small, *size, page.regions, "story" if page.stories else "kind")
    drawn.files[f"{name}-card.jpg"] = jpeg(turned(card, page.orientation))
    if drawn.problem is None:
        pictures = (region for region in page.regions if region.kind == "picture")
        drawn.pictures = sorted(pictures, key=lambda region: -region.area)[:_PICTURES_A_PAGE]
    for region in drawn.pictures:
        picture = Image.fromarray(fitted(cut(np.asarray(as_displayed), size, region), _PICTURE_SIDE))
        drawn.files[f"{name}-r{region.region_id}.jpg"] = jpeg(turned(picture, page.orientation))
    return drawn


def _whole(page: Page) -> Image.Image:
    with page._scan() as scan:
        if page.width * page.height <= _MOST_IN_COLOUR:
            return scan.image()
        return Image.fromarray(scan.grey(max(page.width, page.height)))


def _brightened(image: Image.Image) -> Image.Image:
    """Film is scanned dark, so as to lose nothing. Grey paper is hard to read on, so it is lifted."""
    sample = np.asarray(image.resize((256, 256), Image.Resampling.NEAREST))
    gain = min(_PAPER / max(np.percentile(sample, 97), 1), _MOST_GAIN)
    return image.point(lambda value: min(round(value * gain), 255)) if gain > 1 else image


def _reductions(long_side: int) -> list[int]:
    """Full resolution if the overview falls short of it, and each half that is much finer than that."""
    halves = [2**n for n in range(1, long_side.bit_length()) if long_side >> n > 1.25 * _OVERVIEW_SIDE]
    return [1, *halves] if long_side > _OVERVIEW_SIDE else []


def _tiles(level: Image.Image) -> Iterator[tuple[str, Image.Image]]:
    for row, top in enumerate(range(0, level.height, TILE)):
        for column, left in enumerate(range(0, level.width, TILE)):
            right, bottom = min(left + TILE + OVERLAP, level.width), min(top + TILE + OVERLAP, level.height)
            yield f"{row}-{column}", level.crop((left, top, right, bottom))
