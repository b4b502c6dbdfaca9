"""The interface of a method: what it reads, and the two steps around the texture tiles."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.layout import Layout
from broadsheet.regions.coverage import lost_ink
from broadsheet.settings import Settings
from broadsheet.sheet.placement import Placement
from broadsheet.sheet.skew import straighten
from broadsheet.sheet.typesize import PREVIEW_SIDE, lines_per_page
from broadsheet.sheet.upright import Page, UprightPage, upright_page
from broadsheet.texture.glcm import glcm_features

_TYPICAL_LINES = 100  # for a page that shows no lines of type
_MAX_ENLARGEMENT = 2
_SCALE_STEPS = 6  # to an octave
_WIDEST_BLUR = 0.6  # the variance that three taps can give

Resize = Callable[[np.ndarray, tuple[int, int]], np.ndarray]  # to a width and a height


@dataclass(frozen=True)
class Sheet:
    """A page at a method's working resolution."""

    grey: np.ndarray
    width: int  # of the page that the method's layout is to cover
    height: int
    block: tuple[int, int] | None = None  # height, width of a GLCM block; None for no texture stage
    pitch: float = 0  # of body lines, in pixels of `grey`
    # The 2×3 map from (x, y) in `grey` to source pixels, for methods that straighten the page. Their
    # layouts are in source pixels. The others' are of the upright sheet, and `Method.finish` moves them.
    to_page: np.ndarray | None = None
    placement: Placement | None = None

    @property
    def to_source(self) -> np.ndarray:
        """The 2×3 map from (x, y) in `grey` to source pixels, whatever the method."""
        if self.to_page is not None:
            return self.to_page
        scale = np.eye(2, 3) * [[self.width / self.grey.shape[1]], [self.height / self.grey.shape[0]]]
        return self.placement.onward(scale) if self.placement else scale


class Method(ABC):
    """A method gives `working_sheet` and `find_layout`. Callers use `prepare`, then `segment` or `finish`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @abstractmethod
    def working_sheet(self, page: Page) -> Sheet:
        """Decode the page, which is upright and dark on light, at the size that the method works on."""

    @abstractmethod
    def find_layout(self, sheet: Sheet, features: np.ndarray) -> Layout:
        """Find the regions, given the GLCM features of the sheet's blocks (empty if it has none)."""

    def release_memory(self) -> None:  # noqa: B027 (most methods keep none)
        """Give up what is kept from page to page for speed, to make room for a large file."""

    def prepare(self, page: Page) -> Sheet:
        """Find the sheet in a scan, set it upright, and bring it to the method's size."""
        upright = upright_page(page, self.settings.orient)
        sheet = self.working_sheet(upright)
        return sheet if sheet.placement else replace(sheet, placement=upright.placement)

    def finish(self, sheet: Sheet, features: np.ndarray) -> Layout:
        """The layout in the scan's own pixels, with how the sheet lies there and any doubts."""
        layout, placement = self.find_layout(sheet, features), sheet.placement
        if placement is None:
            return layout
        if sheet.to_page is None:
            layout = placement.carried_back(layout)
        warnings = (*placement.warnings, *layout.warnings, *lost_ink(layout, sheet.grey, sheet.to_source))
        return replace(layout, orientation=placement.orientation, sheet=placement.outline, warnings=warnings)

    def segment(self, sheet: Sheet) -> Layout:
        """The rest of a sheet's way in one piece. A cluster does the same by tile."""
        return self.finish(sheet, glcm_features(sheet.grey, sheet.block) if sheet.block else np.empty(0))


def straight_sheet(
    page: Page, upright: np.ndarray, pitch: float, block: tuple[int, int] | None = None
) -> Sheet:
    """The sheet of `upright`, a reduced copy of the page, with its skew taken out."""
    grey, mapping = straighten(upright)
    to_page = mapping * np.array([[page.width / upright.shape[1]], [page.height / upright.shape[0]]])
    at = page.placement if isinstance(page, UprightPage) else Placement(page.width, page.height)
    return Sheet(grey, at.width, at.height, block, pitch, at.onward(to_page), at)


def count_lines(page: Page) -> float:
    """How many lines of the page's body type fit in its long side."""
    lines = page.lines if isinstance(page, UprightPage) else lines_per_page(page.grey(PREVIEW_SIDE))
    return lines or _TYPICAL_LINES


def working_side(page: Page, wanted: float) -> int:
    """A long side near `wanted`, from a fixed ladder so that two scans of one page share it."""
    stepped = 2 ** (round(np.log2(wanted) * _SCALE_STEPS) / _SCALE_STEPS)
    return round(min(stepped, _MAX_ENLARGEMENT * max(page.width, page.height)))


def by_area(grey: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA if size[1] < len(grey) else cv2.INTER_LINEAR)


def by_blur(grey: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Nearly `by_area`, in a third of the time. The scorer and the papers' methods feel the difference."""
    variance = ((max(grey.shape) / max(size)) ** 2 - 1) / 12  # that averaging adds to interpolating
    if not 0 < variance <= _WIDEST_BLUR:
        return by_area(grey, size)
    blurred = cv2.GaussianBlur(grey, (3, 3), np.sqrt(0.5 / np.log(2 / variance - 2)))
    return cv2.resize(blurred, size, interpolation=cv2.INTER_LINEAR)


def resized(page: Page, long_side: int, least: float = 1.0, resize: Resize = by_area) -> np.ndarray:
    """The page at `long_side`, made from a decoding of at least `least` times that size."""
    grey = page.grey(round(long_side * least))
    scale = long_side / max(page.width, page.height)
    size = (max(round(page.width * scale), 1), max(round(page.height * scale), 1))
    return grey if size == grey.shape[::-1] else resize(grey, size)


def at_pitch(page: Page, pitch: float, sides: tuple[int, int]) -> np.ndarray:
    """The page with its body lines about `pitch` pixels apart, and its long side within `sides`."""
    return resized(page, working_side(page, np.clip(pitch * count_lines(page), *sides)))
