"""One look at a scan's preview: how its sheet lies, and what its tones need."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, grown, opened, quantile, shrunk, square
from broadsheet.sheet.facing import without_facing_strips
from broadsheet.sheet.levels import PALE, deepened, find_show_through, paper_tones
from broadsheet.sheet.outline import find_sheet, outline_of
from broadsheet.sheet.panels import Panel, find_panels
from broadsheet.sheet.skew import find_skew
from broadsheet.sheet.turn import Turn, find_turn
from broadsheet.sheet.typesize import lines_per_page

_LEAST_SIDE = 64  # of a preview that is worth a look
_THIN_BORDER = 0.2  # of the scan


@dataclass(frozen=True, eq=False)
class Survey:
    """Lengths are pixels of the preview, and `cells` are dark on light."""

    lines: float | None  # to the long side, as the page lies
    cells: Cells
    turn: Turn
    sheet: np.ndarray  # by cell
    degrees: float = 0  # clockwise lean of the lines after the turn, where that is too much to leave
    contrast: float = 255  # of the print
    ghosts: np.ndarray | None = None  # by cell: show-through
    panels: list[Panel] = field(default_factory=list)

    @property
    def pale(self) -> bool:
        return self.contrast < PALE and not self.turn.mirrored  # or a bare back would show its front

    @property
    def awry(self) -> bool:
        """Whether anything is wrong but a surround."""
        tones = self.turn.negative or self.pale or self.panels or self.ghosts is not None
        return bool(tones or self.turn.turns or self.degrees)

    @property
    def thin_border(self) -> bool:
        """Whether all that lies off the sheet is a narrow border with nothing on it."""
        things = shrunk(~grown(self.sheet, 2) & (self.cells.contrast > 22), 1)
        return bool(self.sheet.mean() > 1 - _THIN_BORDER and things.mean() < 0.002)

    @cached_property
    def outline(self) -> np.ndarray:
        """The sheet's corners, as shares of the scan's width and height."""
        corners = outline_of(self.sheet)
        return np.where(corners == self.sheet.shape[::-1], 1, corners * self.cells.side / self.cells.size)

    def mended(self, grey: np.ndarray, trim: bool) -> np.ndarray:
        """The scan at any size, dark on light, with paper for show-through and, to `trim`, the surround."""
        scale = max(grey.shape) / max(self.cells.size)
        grey = ~grey if self.turn.negative else grey.copy()
        for panel in self.panels:
            panel.reverse(grey, scale)
        # The paper's edge is in the outer cells. They go, unless print runs into them.
        inner = shrunk(np.pad(self.sheet, 1, constant_values=not self.degrees), 3)[1:-1, 1:-1]
        printed = grown(opened(shrunk(self.sheet, 2) & (self.cells.contrast > self.contrast / 3), 3), 1)
        bare = ~(inner | printed & shrunk(self.sheet, 1)) & trim
        if self.ghosts is not None:
            bare |= self.ghosts
        if not bare.any() and not self.pale:
            return grey
        paper = self.cells.spread(paper_tones(self.cells, self.sheet, self.contrast), grey.shape, scale)
        cv2.copyTo(paper, self.cells.spread(bare.view(np.uint8), grey.shape, scale), grey)
        return deepened(grey, paper, self.contrast) if self.pale else grey


def survey(grey: np.ndarray, orient: bool = True) -> Survey:
    """Unless `orient`, a negative or a turned page is left just as it is."""
    lines, cells = lines_per_page(grey), Cells.of(grey)
    turn = find_turn(grey, cells, lines) if min(grey.shape) >= _LEAST_SIDE else Turn(0, np.empty((0, 2)))
    if not orient:
        places = turn.places[:0] if turn.negative or turn.turns else turn.places
        turn = replace(turn, places=places, negative=False, turns=0, rival=None, mirrored=False)
    if not len(turn.places):
        return Survey(lines, cells, turn, np.ones(cells.light.shape, bool))
    cells = cells.inverted() if turn.negative else cells

    def judge(places: np.ndarray, pitch: float | None = None) -> np.ndarray:
        return pose.chances(turn.patches(grey, places, pitch))

    degrees = find_skew(grey, turn)
    sheet = find_sheet(cells, turn.places, judge, turn.turns % 2 == 1)
    sheet = without_facing_strips(cells, sheet, turn.turns, degrees, turn.pitch)
    paper = quantile(cells.at(cells.level, turn.places), 0.5)
    contrast = max(quantile(cells.at(cv2.dilate(cells.contrast, square(3)), turn.places), 0.75), 1)
    ghosts = find_show_through(cells, sheet, contrast, partial(turn.patches, grey))
    panels = find_panels(grey, turn.negative, cells, sheet, paper, contrast, turn.pitch, judge)
    return Survey(lines, cells, turn, sheet, degrees, contrast, ghosts, panels)
