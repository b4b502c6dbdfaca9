"""Pieces of lines: a whole line where nothing interrupts it, and otherwise its words or cells."""

from dataclasses import dataclass, fields

import numpy as np

from broadsheet.process.compiled import kernel
from broadsheet.reading.display import find_display
from broadsheet.reading.ink import Ink
from broadsheet.reading.neighbours import bounds_of
from broadsheet.reading.ridges import follow_ridges

KNOTS = 5  # points at even steps along a piece, between which it is straight
BINS = 32  # of a piece's profile, which reaches `unit` above and below its middle
_SLOTS = 24  # along a piece


@dataclass(frozen=True)
class Pieces:
    """Each array has a row for each piece. Lengths are in pixels."""

    left: np.ndarray
    right: np.ndarray
    middle: np.ndarray  # (n, KNOTS): y along the piece. The next four are measured down from it
    top: np.ndarray
    waist: np.ndarray  # the top of the small letters, or of the capitals if there are only those
    base: np.ndarray
    foot: np.ndarray
    display: np.ndarray
    area: np.ndarray  # of the ink
    texture: np.ndarray  # (n, m): see `_texture`
    profile: np.ndarray  # (n, 8): the ink in bands from top to foot
    chances: np.ndarray  # (n, k): the mean of what the caller knows of each mark

    def __len__(self) -> int:
        return len(self.left)

    def __getitem__(self, chosen: np.ndarray) -> "Pieces":
        return Pieces(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def boxes(self) -> np.ndarray:
        """As if the pieces were level."""
        y = self.middle.mean(axis=1)
        return np.column_stack([self.left, y + self.top, self.right, y + self.foot])


def find_pieces(
    ink: Ink,
    usable: np.ndarray,
    chances: np.ndarray,
    walls: np.ndarray,
    gaps: np.ndarray,
    cell: int,
    pitch: float,
) -> Pieces:
    """`chances` has a row for each mark, and begins with its chance of being text.

    No piece crosses `walls`, and none of text type crosses `gaps`.
    """
    word_of, words = find_display(ink, usable, chances[:, 0], walls, cell, pitch)
    rest = usable & (word_of < 0)
    of_runs, points = follow_ridges(ink, rest & (chances[:, 0] > 0.3), rest, walls | gaps, cell, pitch)
    ridges = points[:, 0].max(initial=-1) + 1
    in_word = word_of[ink.runs[:, 3]]
    of_runs = np.where(in_word >= 0, in_word + ridges, of_runs)

    middles = np.concatenate([_knots(points, ridges), _level(words)])
    unit = np.concatenate([np.full(ridges, pitch), 0.75 * (words[:, 3] - words[:, 1])])
    count = len(unit)
    ends = np.tile([np.inf, -np.inf], (count, 1))
    profiles, slots = np.zeros((count, BINS)), np.zeros((count, _SLOTS, 2))
    of_marks = np.full(len(usable), -1)
    _add_up(ink.runs, of_runs, middles, unit, ends, profiles, slots, of_marks)

    kept = np.flatnonzero(
        (ends[:, 1] - ends[:, 0] >= 0.25 * pitch) & (profiles.sum(axis=1) >= 0.06 * pitch**2)
    )
    numbers = np.full(count + 1, -1)
    numbers[kept] = np.arange(len(kept))
    (left, right), unit, middles = ends[kept].T, unit[kept], middles[kept]
    middle = _along(middles, np.linspace(left, right, KNOTS, axis=1))
    waist, base = _core(profiles[kept], unit)
    marks = np.flatnonzero(numbers[of_marks] >= 0)
    owner = numbers[of_marks[marks]]
    display = kept >= ridges
    top, foot = _reach(ink.boxes[marks], owner, middles, unit, display, waist, base)
    weights = np.maximum(np.bincount(owner, ink.areas[marks], len(kept)), 1)
    means = [np.bincount(owner, c[marks] * ink.areas[marks], len(kept)) / weights for c in chances.T]
    return Pieces(
        left,
        right,
        middle,
        top,
        waist,
        base,
        foot,
        display,
        profiles[kept].sum(axis=1),
        _texture(ink, marks, owner, slots[kept], right - left, base - waist, pitch),
        _bands(profiles[kept], unit, top, foot),
        np.column_stack(means),
    )


def _knots(points: np.ndarray, count: int) -> np.ndarray:
    """A parabola through each ridge, as (n, 5): its centre, half its length, and three coefficients."""
    ridge, x, y = points.T
    bounds = bounds_of(np.column_stack([x, y, x, y]), ridge, count)
    centre, half = (bounds[:, 0] + bounds[:, 2]) / 2, (bounds[:, 2] - bounds[:, 0]) / 2 + 1
    t = (x - centre[ridge]) / half[ridge]
    powers = [np.ones(len(t)), t, t * t, t * t * t, (t * t) ** 2]
    sums = np.column_stack([np.bincount(ridge, power, count) for power in powers])
    targets = np.column_stack([np.bincount(ridge, power * (y + 0.5), count) for power in powers[:3]])
    stiffness = np.diag([0, 1.0, 1.5])  # so that a short ridge stays level
    normal = sums[:, np.add.outer(np.arange(3), np.arange(3))] + stiffness
    return np.column_stack([centre, half, np.linalg.solve(normal, targets[..., None])[..., 0]])


def _level(words: np.ndarray) -> np.ndarray:
    centres = (words[:, :2] + words[:, 2:]) / 2
    return np.column_stack([centres[:, 0], np.ones(len(words)), centres[:, 1], np.zeros((len(words), 2))])


def _along(curves: np.ndarray, xs: np.ndarray) -> np.ndarray:
    t = ((xs - curves[:, :1]) / curves[:, 1:2]).clip(-1, 1)
    return curves[:, 2:3] + t * (curves[:, 3:4] + t * curves[:, 4:5])


def _core(profiles: np.ndarray, unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the ink first and last reaches half of its usual height."""
    level = 0.5 * (profiles**2).sum(axis=1) / profiles.sum(axis=1)
    rows, edges = np.arange(len(profiles)), []
    for side in (profiles, profiles[:, ::-1]):
        first = (side > level[:, None]).argmax(axis=1)
        inside, outside = side[rows, first], side[rows, first - 1] * (first > 0)
        edges.append((first + 0.5 - (inside - level) / (inside - outside)) * 2 / BINS - 1)
    return edges[0] * unit, np.maximum(-edges[1] * unit, edges[0] * unit + 1)


def _reach(
    boxes: np.ndarray,
    owner: np.ndarray,
    curves: np.ndarray,
    unit: np.ndarray,
    display: np.ndarray,
    waist: np.ndarray,
    base: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """How far each piece's letters rise and fall. Letters that touch another line say nothing of that."""
    y = _along(curves[owner], (boxes[:, :1] + boxes[:, 2:3]) / 2)
    rise, fall = (boxes[:, 1::2] - y).T
    alone = display[owner] | (fall - rise < 1.25 * unit[owner])
    top, foot = waist - 0.5, base + 0.5
    np.minimum.at(top, owner, np.where(alone, rise, -0.5 * unit[owner]))
    np.maximum.at(foot, owner, np.where(alone, fall, 0.42 * unit[owner]))
    limit = np.where(display, np.inf, 0.36 * unit)
    return np.maximum(top, waist - limit), np.minimum(foot, base + 0.85 * limit)


def _bands(profiles: np.ndarray, unit: np.ndarray, top: np.ndarray, foot: np.ndarray) -> np.ndarray:
    places = ((np.linspace(top, foot, 9, axis=1) / unit[:, None] + 1) * BINS / 2).clip(0, BINS - 1e-6)
    whole = places.astype(int)
    below = np.take_along_axis(profiles.cumsum(axis=1), whole, 1)
    below -= np.take_along_axis(profiles, whole, 1) * (1 - places + whole)
    return 8 * np.diff(below, axis=1) / profiles.sum(axis=1, keepdims=True)


def _texture(
    ink: Ink,
    marks: np.ndarray,
    owner: np.ndarray,
    slots: np.ndarray,
    length: np.ndarray,
    core: np.ndarray,
    pitch: float,
) -> np.ndarray:
    """Logarithms that tell one type from another, and then shares that tell prose from a table."""
    count = len(length)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(owner, values, count) + 1e-3

    areas, heights = ink.areas[marks], ink.heights[marks]
    amounts, strokes = slots[..., 0], slots[..., 1]
    area, quarter = amounts.sum(axis=1), _SLOTS // 4
    stroke = area / strokes.sum(axis=1)
    small = heights < 0.5 * core[owner]
    letters = total(~small)
    mean_height = total(heights * ~small) / letters
    tallest = np.ones(count)
    np.maximum.at(tallest, owner, heights.astype(float))
    logs = [
        stroke,
        total(areas) / total(areas - ink.covered[marks]),
        area / (length * core),
        strokes.sum(axis=1) / (length * core),
        (letters + 0.5) / length,
        mean_height + 0.5,
        tallest,
        core,
    ]
    usual = area[:, None] / _SLOTS
    shares = [
        np.log((amounts[:, :quarter].sum(axis=1) + stroke) / (strokes[:, :quarter].sum(axis=1) + 1) / stroke)
        * 3,
        np.log(
            (amounts[:, -quarter:].sum(axis=1) + stroke) / (strokes[:, -quarter:].sum(axis=1) + 1) / stroke
        )
        * 3,
        (amounts < 0.05 * usual).mean(axis=1) * 3,
        (amounts < 0.4 * usual).mean(axis=1) * 3,
        (amounts.std(axis=1) / usual[:, 0]).clip(0, 3),
        total(small) / total(np.ones(len(marks))) * 2,
        (total(np.abs(heights - mean_height[owner]) * ~small) / letters / (mean_height + 0.5) * 5).clip(0, 3),
        *(amounts.reshape(count, 6, _SLOTS // 6).mean(axis=2) / usual).T,
    ]
    return np.column_stack([*np.log(logs), *shares])


@kernel
def _add_up(
    runs: np.ndarray,
    of_runs: np.ndarray,
    curves: np.ndarray,
    unit: np.ndarray,
    ends: np.ndarray,
    profiles: np.ndarray,
    slots: np.ndarray,
    of_marks: np.ndarray,
) -> None:
    """First each piece's ends and its profile from top to foot, then its ink and strokes from end to end."""
    for run in range(len(runs)):
        piece, start, end = of_runs[run], runs[run, 1], runs[run, 2]
        if piece >= 0:
            t = min(max((start - curves[piece, 0]) / curves[piece, 1], -1.0), 1.0)
            y = runs[run, 0] - (curves[piece, 2] + t * (curves[piece, 3] + t * curves[piece, 4]))
            tall = BINS / 2 / unit[piece]  # of a pixel, in bins
            top = y * tall + BINS / 2
            for place in range(max(int(top), 0), min(int(top + tall) + 1, BINS)):
                profiles[piece, place] += (
                    (min(top + tall, place + 1.0) - max(top, place + 0.0)) * (end - start) / tall
                )
            if abs(y + 0.5) < 0.3 * unit[piece] or curves[piece, 1] == 1:
                ends[piece, 0], ends[piece, 1] = (
                    min(ends[piece, 0], start + 0.0),
                    max(ends[piece, 1], end + 0.0),
                )
                of_marks[runs[run, 3]] = piece
    for run in range(len(runs)):
        piece, start, end = of_runs[run], runs[run, 1], runs[run, 2]
        if piece >= 0 and ends[piece, 0] <= start < ends[piece, 1]:
            slot = int((start - ends[piece, 0]) * _SLOTS / (ends[piece, 1] - ends[piece, 0]))
            slots[piece, slot, 0] += end - start
            slots[piece, slot, 1] += 1
