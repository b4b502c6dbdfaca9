"""Stories become shapes, in reading order: the regions that a person would draw."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from broadsheet.layout import PICTURE, TEXT
from broadsheet.reading.blocks import Blocks
from broadsheet.reading.joining import joined
from broadsheet.reading.neighbours import nearest_above
from broadsheet.reading.outlines import line_shapes, rows_of, stepped
from broadsheet.reading.roles import PARTS
from broadsheet.reading.stories import Item
from broadsheet.reading.survey import Survey
from broadsheet.regions.assemble import Shape

_LEAST_FILL = 0.72  # of its rectangle, for a headline to be given that
_TALLEST_FRAME, _WALL = 20, 0.3  # pitches
_DECK_GAP = 3  # pitches
_WIDE_GAP = 0.55  # pitches, or heights of the type, of white that end a region of running text
_LEADED = 1.4  # and that many times its usual white, where lines are set far apart


def shapes_of(page: Survey, blocks: Blocks, items: list[Item]) -> list[Shape]:
    count, pitch = len(page.pieces), page.pitch
    kept = np.flatnonzero(blocks.line[:count] >= 0)
    _, firsts, numbers = np.unique(blocks.line[kept], return_index=True, return_inverse=True)
    lines = joined(page.pieces[kept], numbers)
    outlines, baselines = line_shapes(lines, pitch)
    flat = lines.boxes
    whole = np.column_stack(
        [lines.left, lines.middle.min(axis=1) + lines.top, lines.right, lines.middle.max(axis=1) + lines.foot]
    ).tolist()
    ruled = np.append(page.across[:, 1::2].mean(axis=1), -np.inf)[nearest_above(flat, page.across)].tolist()
    held: list[list[int]] = [[] for _ in range(len(blocks))]
    for line, block in enumerate(blocks.block[kept[firsts]].tolist()):
        held[block].append(line)
    pictures = dict(zip(blocks.block[count:].tolist(), page.pictures))
    boxes, clear, rooms = flat.tolist(), _clear(blocks, pitch), page.rooms.holding(blocks.boxes)

    def regions(group: list[int], role: str, story: int | None) -> Iterator[Shape]:
        own = [line for block in group for line in held[block]]
        rows = [[own[at] for at in row] for row in rows_of([boxes[line] for line in own])]
        bounds = [whole[row[0]] if len(row) == 1 else _around([whole[line] for line in row]) for row in rows]
        first, whole_block = 0, role in ("headline", "table")
        gaps = sorted(below[1] - above[3] for above, below in pairwise(bounds))
        leading = _LEADED * gaps[len(gaps) // 2] if len(gaps) > 2 else 0
        for end in range(1, len(rows) + 1):
            if end < len(rows):
                above, here = bounds[end - 1], bounds[end]
                size = max(pitch, min(here[3] - here[1], above[3] - above[1]))
                wide = here[1] - above[3] > max(_WIDE_GAP * size, min(leading, 2 * size))
                if whole_block or not (wide or ruled[rows[end][0]] > above[3] - 1):
                    continue
            part = [line for row in rows[first:end] for line in row]
            level = whole_block and all(clear[block] for block in group)
            level = level and (role == "table" or _fill(bounds) > _LEAST_FILL)
            frame = _frame(page, blocks, rooms, group) if role in ("headline", "header", "caption") else None
            framed = [_around([frame, *bounds])] if frame and len(part) == len(own) else None
            outline = stepped(framed or bounds[first:end], page, level)
            yield Shape(TEXT, outline, 1, role, story, [(outlines[n], baselines[n]) for n in part])
            first = end

    shapes, story = list[Shape](), 0
    for item in items:
        story += item.kind != "header"
        number = None if item.kind == "header" else story
        for group in _decks(blocks.boxes, item.blocks[: item.heads], pitch):
            shapes += regions(group, "headline", number)
        for block in item.blocks[item.heads :]:
            role = PARTS[blocks.roles[block]] if item.kind == "story" else item.kind
            if block in pictures:
                shapes.append(Shape(PICTURE, pictures[block], 1, role, number))
            else:
                shapes += regions([block], "body" if role == "headline" else role, number)
    return shapes


def _decks(boxes: np.ndarray, heads: list[int], pitch: float) -> list[list[int]]:
    """A headline's blocks, from the top, in groups that lie close under each other and are about as wide."""
    groups: list[list[int]] = []
    for block in heads:
        if groups:
            (a0, _, a1, foot), (b0, top, b1, _) = _around(boxes[groups[-1]].tolist()), boxes[block]
            shared = min(a1, b1) - max(a0, b0)
            if top - foot < _DECK_GAP * pitch and shared > 0.6 * max(a1 - a0, b1 - b0):
                groups[-1].append(block)
                continue
        groups.append([block])
    return groups


def _frame(page: Survey, blocks: Blocks, rooms: np.ndarray, group: list[int]) -> list[float] | None:
    """The box of the frame, if these blocks have a small one to themselves. It is part of them."""
    room = rooms[group[0]]
    x0, y0, x1, y1 = page.rooms.boxes[room].tolist()
    left, top, right, foot = _around(blocks.boxes[group].tolist())
    snug = y1 - y0 < min(foot - top + 4 * page.pitch, _TALLEST_FRAME * page.pitch) and x1 - x0 < 4 * (
        right - left
    )
    if not (room and snug and np.flatnonzero(rooms == room).tolist() == sorted(group)):
        return None
    wall = _WALL * page.pitch + page.rooms.step / 2
    return [x0 - wall, y0 - wall, x1 + wall, y1 + wall]


def _around(boxes: list[list[float]]) -> list[float]:
    x0, y0, x1, y1 = zip(*boxes)
    return [min(x0), min(y0), max(x1), max(y1)]


def _fill(rows: list[list[float]]) -> float:
    x0, _, x1, _ = _around(rows)
    return sum(row[2] - row[0] for row in rows) / len(rows) / (x1 - x0)


def _clear(blocks: Blocks, pitch: float) -> list[bool]:
    """Whether each block's rectangle holds nothing of another's."""
    cores = shapely.box(*(blocks.boxes + 0.3 * pitch * np.array([1, 1, -1, -1])).T)
    return (np.bincount(shapely.STRtree(cores).query(cores)[0], minlength=len(blocks)) <= 1).tolist()
