"""What is on a page before anything is read: its pictures, its rules and the pieces of its lines."""

from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.reading.blots import without_blots
from broadsheet.reading.ink import Ink, find_ink
from broadsheet.reading.joining import mended
from broadsheet.reading.pieces import Pieces, find_pieces
from broadsheet.reading.rooms import Rooms, find_rooms
from broadsheet.regions.gutters import find_gutters
from broadsheet.regions.morphology import dilated, opened
from broadsheet.regions.pictures import find_pictures
from broadsheet.regions.raster import paint_outlines
from broadsheet.regions.rules import find_rules
from broadsheet.regions.shapes import LINE_CELLS, text_mask

_PITCHES = (5, 60)  # pixels: beyond these the measure of the type is not believed


@dataclass(frozen=True)
class Survey:
    """All in pixels of the straightened page."""

    width: int
    height: int
    pitch: float
    pieces: Pieces
    pictures: list[np.ndarray]  # outlines
    rules: list[np.ndarray]
    across: np.ndarray  # the boxes of the rules, and of dashes and hairlines too slight to be regions
    down: np.ndarray
    sides: np.ndarray  # by cell, the chance of a column's side
    picture_chances: np.ndarray
    text: np.ndarray  # by cell, whether it is likely to be in a region of text
    rooms: Rooms


def survey(grey: np.ndarray, classes: np.ndarray, side: np.ndarray, pitch: float, cell: int) -> Survey:
    """`classes` is (4, rows, columns) and `side` the chance of a column's side, by cells of `cell` pixels."""
    pitch, line = float(np.clip(pitch, *_PITCHES)), float(np.clip(pitch / cell, *LINE_CELLS))
    pictures = find_pictures(classes[PICTURE], classes[TEXT], line)
    in_picture = paint_outlines(pictures, side.shape) > 0
    across, down = find_rules(classes[RULE] * ~in_picture)
    on_down = paint_outlines(down, side.shape) > 0
    on_rule = on_down | (paint_outlines(across, side.shape) > 0)
    ink = find_ink(grey, in_picture | (on_rule & (classes[TEXT] < 0.5)), cell)

    text = text_mask(classes, line)
    walls = find_gutters(side, classes[TEXT], line) | on_down | in_picture
    dashes, hairlines = _slight_rules(ink, classes[TEXT], pitch, cell)
    printed = ink.at_centres(cv2.blur(dilated(text, 3, 3).view(np.uint8) * 255, (3, 3)), cell) / 255
    chances = np.column_stack(
        [
            printed,
            *(ink.at_centres(classes[kind], cell) for kind in (TEXT, PICTURE, RULE)),
            _darkness(ink, grey),
        ]
    )
    specks = (ink.areas < 0.035 * pitch**2) & (chances[:, 1] < 0.3) & (printed < 0.9)
    usable = ~dashes & ~hairlines & ~specks & (ink.heights < 0.2 * len(grey))
    pieces = find_pieces(ink, usable, chances, walls, opened(~text, 2 * line, 1), cell, pitch)
    flat = (pieces.foot - pieces.top < 0.42 * pitch) & (pieces.base - pieces.waist < 0.24 * pitch)
    scraps = pieces.boxes[flat & (pieces.right - pieces.left > pitch)]
    pieces = mended(without_blots(pieces[~flat], walls, cell, pitch), walls, ink.boxes[hairlines], cell)
    pictures, across, down = ([outline * cell for outline in found] for found in (pictures, across, down))
    level = np.concatenate([boxes_of(across), ink.boxes[dashes], scraps])
    upright = np.concatenate([boxes_of(down), ink.boxes[hairlines]])
    sure = [
        classes[PICTURE][y0:y1, x0:x1].mean() for x0, y0, x1, y1 in (boxes_of(pictures) // cell).astype(int)
    ]
    rooms = find_rooms(classes[RULE], level, upright, pitch, cell)
    height, width = grey.shape
    return Survey(
        width,
        height,
        pitch,
        pieces,
        pictures,
        across + down,
        level,
        upright,
        side,
        np.array(sure),
        text,
        rooms,
    )


def boxes_of(outlines: list[np.ndarray]) -> np.ndarray:
    return np.array([[*ring.min(axis=0), *ring.max(axis=0)] for ring in outlines], float).reshape(-1, 4)


def _slight_rules(ink: Ink, text: np.ndarray, pitch: float, cell: int) -> tuple[np.ndarray, np.ndarray]:
    """The marks that are level strokes, and those that are upright ones."""
    widths, heights, doubt = ink.widths, ink.heights, ink.at_centres(text, cell) < 0.7
    dashes = (widths > 1.4 * pitch) & (ink.areas < 0.3 * pitch * widths) & (widths > 6 * heights)
    dashes &= (doubt | (widths > 4 * pitch)) & (ink.areas > 0.8 * pitch * ink.strokes)
    hairlines = (heights > 1.3 * pitch) & (heights > 12 * ink.areas / heights) & (heights > 6 * widths)
    return dashes, hairlines & (doubt | (heights > 6 * pitch))


def _darkness(ink: Ink, grey: np.ndarray) -> np.ndarray:
    y, start, end, mark = ink.runs[::3].T
    count = len(ink.areas)
    total = np.bincount(mark, 255 - grey[y, (start + end) // 2], count)
    return (total + 15) / (np.bincount(mark, minlength=count) + 0.1) / 255
