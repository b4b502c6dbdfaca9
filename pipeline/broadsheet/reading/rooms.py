"""The rooms that rules and frames part a page into. An advert or a ruled story often has its own."""

from dataclasses import dataclass

import cv2
import numpy as np

_STEP = 3  # cells to one of the rooms' own
_FAINT = 0.15  # the chance at which a worn rule still parts two rooms
_REACH = 1.3  # pitches that a rule may stop short of the one that it meets


@dataclass(frozen=True)
class Rooms:
    numbers: np.ndarray  # 0 in a wall
    boxes: np.ndarray  # by number, in pixels
    areas: np.ndarray
    step: int  # pixels to a cell of `numbers`

    def holding(self, boxes: np.ndarray) -> np.ndarray:
        """The room of each box, or 0."""
        xs = (np.linspace(boxes[:, 0], boxes[:, 2], 5, axis=1)[:, 1:-1] // self.step).astype(int)
        ys = ((boxes[:, 1:2] + boxes[:, 3:]) // (2 * self.step)).astype(int)
        seen = self.numbers[ys.clip(0, len(self.numbers) - 1), xs.clip(0, self.numbers.shape[1] - 1)]
        return np.where(seen[:, 1] > 0, seen[:, 1], seen.max(axis=1))


def find_rooms(chance: np.ndarray, across: np.ndarray, down: np.ndarray, pitch: float, cell: int) -> Rooms:
    """From each cell's chance of being a rule, and the boxes of the rules that were found."""
    step, faint = _STEP * cell, (chance > _FAINT).view(np.uint8)
    walls = cv2.dilate(faint, np.ones((_STEP, _STEP), np.uint8), anchor=(0, 0))[::_STEP, ::_STEP].copy()
    for boxes, along in ((across, 0), (down, 1)):
        long = boxes[boxes[:, along + 2] - boxes[:, along] > 4 * pitch]
        reach = np.roll([-_REACH * pitch, 0, _REACH * pitch, 0], along)
        for x0, y0, x1, y1 in ((long + reach) // step).astype(int).clip(0).tolist():
            walls[y0 : y1 + 1, x0 : x1 + 1] = 1
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(1 - walls, connectivity=4)
    stats[0] = 0, 0, *walls.shape[::-1], walls.size
    boxes = np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4]]) * float(step)
    return Rooms(numbers, boxes, stats[:, 4] * float(step**2), step)
