"""Giving words to a layout's lines and regions, and so putting them in its order."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely

from broadsheet.layout import Layout, Points, Region
from broadsheet.text.ocr import Found, boxes_of
from broadsheet.text.tokens import runs_leftward
from broadsheet.text.upright import Frame

NOWHERE = -1
_ON_LINE = 0.3  # of a word's box must lie on a line
_IN_REGION = 0.3
_NEAR = 5  # heights of a word, or of the page's usual word if that is more, from the nearest region
_NEIGHBOUR = 1.5  # heights between two words of one line
_SIDE_BY_SIDE = 0.3  # of a region's rows in pieces, and it is taken to hold several columns


@dataclass
class Row:
    """The words of one line, in the order that they are read."""

    region: Region
    line_id: int | None
    words: list[Found]
    level: np.ndarray  # each word's box in the upright frame

    @property
    def middle(self) -> float:
        return float(np.median(self.level[:, 1] + self.level[:, 3])) / 2

    @property
    def height(self) -> float:
        return float(np.percentile(self.level[:, 3] - self.level[:, 1], 75))


def outlines(polygons: list[Points]) -> np.ndarray:
    shapes = [shapely.Polygon(points if len(points) > 2 else None) for points in polygons]
    return shapely.make_valid(np.array(shapes, object))


def word_shapes(level: np.ndarray, frame: Frame) -> np.ndarray:
    """A box with no height or width, as OCR gives to a dash, gets some."""
    return shapely.polygons(frame.corners(level + np.array([-0.5, -0.5, 0.5, 0.5])))


def best_cover(words: np.ndarray, shapes: np.ndarray, least: float) -> np.ndarray:
    """For each word the shape that covers most of it, if that is `least` of the word or of the shape."""
    best = np.full(len(words), NOWHERE)
    word, shape = shapely.STRtree(shapes).query(words, "intersects")
    common = shapely.area(shapely.intersection(words[word], shapes[shape]))
    enough = common >= least * np.minimum(shapely.area(words[word]), shapely.area(shapes[shape]))
    # Of shapes that cover a word equally, one lies within the other: a label in a picture.
    order = np.lexsort((-shapely.area(shapes[shape]), common.round(1)))
    order = order[enough[order]]
    best[word[order]] = shape[order]  # the last assignment stands
    return best


def assign(words: list[Found], layout: Layout, frame: Frame) -> list[Row]:
    """The page's rows in reading order. A word far from every region is in none."""
    regions = sorted((region for region in layout.regions if region.kind != "rule"), key=lambda r: r.order)
    if not words or not regions:
        return []
    place = {region.region_id: at for at, region in enumerate(regions)}
    lines = [line for line in layout.lines if line.region_id in place]
    level = frame.level(boxes_of(words))
    shapes = word_shapes(level, frame)
    line_of = best_cover(shapes, outlines([line.polygon for line in lines]), _ON_LINE)
    region_of_line = np.array([place[line.region_id] for line in lines] + [NOWHERE])
    region_of = region_of_line[line_of]
    loose = line_of == NOWHERE
    region_of[loose] = _regions_near(shapes[loose], level, loose, regions)
    _follow_neighbours(words, level, line_of, region_of)

    members: dict[tuple[int, int], list[int]] = defaultdict(list)
    for word, key in enumerate(zip(region_of.tolist(), line_of.tolist())):
        members[key].append(word)
    lined: dict[int, list[Row]] = defaultdict(list)
    for at, line in enumerate(lines):
        if chosen := members.get((place[line.region_id], at)):
            region = regions[place[line.region_id]]
            lined[line.region_id].append(_row(region, line.line_id, _pieces(chosen, words), words, level))
    rows = []
    for at, region in enumerate(regions):
        others = _loose_rows(region, _pieces(members.get((at, NOWHERE), []), words), words, level)
        rows += _merged(lined[region.region_id], others)
    return rows


def _regions_near(
    shapes: np.ndarray, level: np.ndarray, loose: np.ndarray, regions: list[Region]
) -> np.ndarray:
    areas = outlines([region.polygon for region in regions])
    found = best_cover(shapes, areas, _IN_REGION)
    outside = np.flatnonzero(found == NOWHERE)
    (word, area), distance = shapely.STRtree(areas).query_nearest(
        shapes[outside], return_distance=True, all_matches=False
    )
    heights = level[:, 3] - level[:, 1]
    near = distance <= _NEAR * np.maximum(heights[loose][outside][word], np.median(heights))
    found[outside[word[near]]] = area[near]
    return found


def _follow_neighbours(
    words: list[Found], level: np.ndarray, line_of: np.ndarray, region_of: np.ndarray
) -> None:
    """A word past the end of our line joins it, if the OCR has it next to a word that is on it."""
    pairs = [(a, b) for a, b in pairwise(range(len(words))) if words[a].line == words[b].line]
    for known, other in [*pairs, *((b, a) for a, b in reversed(pairs))]:
        if line_of[other] != NOWHERE or region_of[known] == NOWHERE:
            continue
        first, second = level[known], level[other]
        gap = max(first[0], second[0]) - min(first[2], second[2])
        abreast = max(first[1], second[1]) <= min(first[3], second[3])
        close = gap <= _NEIGHBOUR * max(first[3] - first[1], second[3] - second[1])
        if abreast and close and region_of[other] in (NOWHERE, region_of[known]):
            line_of[other], region_of[other] = line_of[known], region_of[known]


def _pieces(chosen: list[int], words: list[Found]) -> list[list[int]]:
    """The words, parted where the OCR's own line changes."""
    return [list(piece) for _, piece in groupby(chosen, lambda word: words[word].line)]


def _row(
    region: Region, line_id: int | None, pieces: list[list[int]], words: list[Found], level: np.ndarray
) -> Row:
    """Words go by their place along the line, unless the pieces lie above one another."""
    chosen = [word for piece in pieces for word in piece]
    text = "".join(words[word].text for word in chosen)
    widths = sum(level[piece, 2].max() - level[piece, 0].min() for piece in pieces)
    if len(pieces) > 1 and widths > 1.3 * (level[chosen, 2].max() - level[chosen, 0].min()):
        chosen = [word for piece in sorted(pieces, key=lambda p: level[p, 1].mean()) for word in piece]
    elif runs_leftward(text):  # within a piece the OCR knows best: numbers still run from the left
        pieces = [piece if level[piece[0], 0] >= level[piece[-1], 0] else piece[::-1] for piece in pieces]
        chosen = [word for piece in sorted(pieces, key=lambda p: -level[p, 2].max()) for word in piece]
    else:
        chosen.sort(key=lambda word: level[word, 0] + level[word, 2])
    return Row(region, line_id, [words[word] for word in chosen], level[chosen])


def _loose_rows(region: Region, pieces: list[list[int]], words: list[Found], level: np.ndarray) -> list[Row]:
    """Rows for words on none of our lines: the OCR's lines from the top, those abreast as one.

    If that would read across columns, the region is no guide, and the OCR's own order stands.
    """
    bands = [(level[piece, 1].mean(), level[piece, 3].mean()) for piece in pieces]
    groups: list[list[list[int]]] = []
    bottom = -np.inf
    for at in sorted(range(len(pieces)), key=lambda at: sum(bands[at])):
        if sum(bands[at]) / 2 > bottom:
            groups.append([])
            bottom = bands[at][1]
        groups[-1].append(pieces[at])
    columned = sum(sum(len(piece) > 2 for piece in group) > 1 for group in groups)
    if columned > _SIDE_BY_SIDE * len(groups) and columned > 2:
        groups = [[piece] for piece in pieces]
    return [_row(region, None, group, words, level) for group in groups]


def _merged(lined: list[Row], others: list[Row]) -> list[Row]:
    """Each of the `others` goes before the first of our lines that lies below it."""
    if not lined or not others:
        return lined + others
    depths = np.maximum.accumulate([row.middle for row in lined])
    places = [*range(len(lined)), *(np.searchsorted(depths, [row.middle for row in others]) - 0.5)]
    return [row for _, row in sorted(zip(places, lined + others), key=lambda pair: pair[0])]
