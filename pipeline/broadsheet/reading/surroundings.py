"""What lies around boxes, and between two of them, as numbers for a network. Lengths are in pitches."""

import numpy as np

from broadsheet.reading.graphnet import squashed
from broadsheet.reading.neighbours import facing, least, nearest_above, turned
from broadsheet.reading.survey import Survey

ABOVE, BELOW, LEFT, RIGHT = range(4)
_FAR = 1e6


class Surroundings:
    def __init__(self, page: Survey, boxes: np.ndarray, measure: float) -> None:
        """`measure` is the width of the page's usual column."""
        self.page, self.boxes, self.measure = page, boxes, measure
        trim = np.minimum(0.2 * (boxes[:, 2:] - boxes[:, :2]), [0.5 * page.pitch, 0.3 * page.pitch])
        self._cores = boxes + np.hstack([trim, -trim])
        self.stacked, self.abreast = (facing(turned(self._cores, side)) for side in (ABOVE, LEFT))
        self.nearest = [self._nearest(side) for side in range(4)]
        self.room = page.rooms.holding(boxes)
        self._rules = [self._nearest_rules(side) for side in range(4)]

    def of_boxes(self) -> np.ndarray:
        boxes, pitch = self.boxes, self.page.pitch
        low, high = np.quantile(boxes[:, :2], 0.01, axis=0), np.quantile(boxes[:, 2:], 0.99, axis=0)
        size, centre = boxes[:, 2:] - boxes[:, :2], (boxes[:, :2] + boxes[:, 2:]) / 2
        extent = np.maximum(high - low, pitch)
        columns = [
            *np.log(size / pitch).T * 0.5,
            np.log(size[:, 0] / self.measure),
            np.tanh(8 * np.log(size[:, 0] / self.measure)),
            np.minimum(size[:, 0] / extent[0], 1.2) * 2,
            np.abs((centre[:, 0] - low[0]) / extent[0] - 0.5).clip(0, 1) * 3,
            ((centre[:, 1] - low[1]) / extent[1]).clip(0, 1),
            *squashed((boxes[:, :2] - low) / pitch / 3).T,
            *squashed((high - boxes[:, 2:]) / pitch / 3).T,
            np.exp(-boxes[:, 3] / self.page.height * 10) * 2,
        ]
        for side in range(4):
            own, other = turned(boxes, side), turned(boxes, side)[self.nearest[side]]
            there = self.nearest[side] >= 0
            seen = (self.stacked, self.abreast)[side // 2][:, 1 - side % 2]
            columns += [there, np.log1p(np.bincount(seen, minlength=len(boxes))) * (side < LEFT)]
            columns += list(self._offsets(own, other) * there)
            rule = self._rules[side]
            ruled = rule[:, 0] > -_FAR
            blocked = ruled & (~there | (rule[:, 1] + rule[:, 3] > 2 * other[:, 3] - 0.6 * pitch))
            thick = np.minimum((rule[:, 3] - rule[:, 1]) / pitch, 1.5)
            offsets = self._offsets(own, rule)
            columns += [ruled, blocked, thick * blocked, *offsets * ruled, *offsets[:3] * blocked]
        above, below, left, right = self._rules
        # A frame's sides end where its top and bottom do.
        for ends, (before, after) in ((above, (left, right)), (below, (left, right))):
            misfit = np.abs(ends[:, 0] - before[:, 3]) + np.abs(ends[:, 2] + after[:, 3])
            columns.append(np.exp(-misfit / pitch / 2) * (ends[:, 0] > -_FAR))
        for ends in (left, right):
            misfit = np.abs(ends[:, 0] - above[:, 3]) + np.abs(ends[:, 2] + below[:, 3])
            columns.append(np.exp(-misfit / pitch / 2) * (ends[:, 0] > -_FAR))
        return np.array(columns, np.float32).T

    def of_rooms(self, looks: np.ndarray) -> np.ndarray:
        """Each box's room: its shape, how full it is, the box's place in it, and the mean of its `looks`."""
        rooms, room, boxes, pitch = self.page.rooms, self.room, self.boxes, self.page.pitch
        walls, sizes = rooms.boxes[room], boxes[:, 2:] - boxes[:, :2]
        extent, held = walls[:, 2:] - walls[:, :2], np.bincount(room)[room]
        insets = np.hstack([boxes[:, :2] - walls[:, :2], walls[:, 2:] - boxes[:, 2:]]) / pitch
        columns = [
            np.log(extent[:, 0] / self.measure),
            np.log(extent[:, 1] / self.measure) * 0.7,
            rooms.areas[room] / extent.prod(axis=1) * 4 - 3,
            np.log(held) * 0.4,
            (np.bincount(room, sizes.prod(axis=1))[room] / rooms.areas[room]).clip(0, 1.2) * 4 - 2,
            *squashed(insets).T,
            squashed(np.abs(insets[:, 0] - insets[:, 2])),
            *(np.bincount(room, column)[room] / held for column in looks.T),
            np.bincount(room, squashed(insets[:, ::2].min(axis=1)))[room] / held,
            np.bincount(room, squashed(np.abs(insets[:, 0] - insets[:, 2])))[room] / held,
        ]
        return (np.array(columns) * (room > 0)).astype(np.float32).T

    def of_pairs(self, pairs: np.ndarray) -> np.ndarray:
        first, second = pairs.T
        a, b, pitch = self.boxes[first], self.boxes[second], self.page.pitch
        sizes = np.minimum(a[:, 2:] - a[:, :2], b[:, 2:] - b[:, :2])
        shared = np.minimum(a[:, 2:], b[:, 2:]) - np.maximum(a[:, :2], b[:, :2])
        columns = [
            2 * (self.room[first] == self.room[second]),
            *squashed((b - a) / pitch).T,
            *squashed(np.abs(b - a) / pitch).T,
            *squashed((b[:, :2] - a[:, 2:]) / pitch).T,
            *squashed((a[:, :2] - b[:, 2:]) / pitch).T,
            *squashed((b[:, :2] - a[:, 2:]) / sizes[:, 1:]).T,
            *(shared / sizes).clip(-1, 1).T,
            *np.log((b[:, 2:] - b[:, :2]) / (a[:, 2:] - a[:, :2])).T * 0.7,
            squashed(np.abs(b[:, 0] + b[:, 2] - a[:, 0] - a[:, 2]) / pitch / 2),
            *(self.nearest[side][second] == first for side in range(4)),
            *(self.nearest[side][first] == second for side in range(4)),
        ]
        for side in (ABOVE, LEFT):
            rule, before = self._rules[side][second], turned(a, side)
            parted = rule[:, 1] + rule[:, 3] > 2 * before[:, 3] - 0.6 * pitch
            columns += [parted, parted * np.log(np.maximum(rule[:, 2] - rule[:, 0], 1) / self.measure)]
        return np.array(columns, np.float32).T

    def ruled_between(self, pairs: np.ndarray, side: int) -> np.ndarray:
        """The length of the rule between each pair's first box and its second, or 0."""
        rule, before = self._rules[side][pairs[:, 1]], turned(self.boxes[pairs[:, 0]], side)
        return (rule[:, 1] + rule[:, 3] > 2 * before[:, 3] - 0.6 * self.page.pitch) * (
            rule[:, 2] - rule[:, 0]
        )

    def _offsets(self, own: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Of boxes from those above them: the gap, how far each end sticks out, and how far off centre."""
        start, end = other[:, 0] - own[:, 0], own[:, 2] - other[:, 2]
        return squashed(
            np.array([own[:, 1] - other[:, 3], start, end, np.abs(start - end)]) / self.page.pitch
        )

    def _nearest(self, side: int) -> np.ndarray:
        pairs = (self.stacked, self.abreast)[side // 2]
        other, own = pairs[:, side % 2], pairs[:, 1 - side % 2]
        boxes = turned(self.boxes, side)
        cost = (
            boxes[own, 1]
            - boxes[other, 3]
            - 0.6 * self.page.pitch * pairs[:, 2] / (boxes[own, 2] - boxes[own, 0])
        )
        return least(own, other, cost, len(boxes))

    def _nearest_rules(self, side: int) -> np.ndarray:
        rules = turned(self.page.down if side >= LEFT else self.page.across, side)
        found = nearest_above(turned(self._cores, side), rules)
        return np.vstack([rules, [-_FAR] * 4])[found]
