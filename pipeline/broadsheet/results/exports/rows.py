"""A region's lines with their words, as PAGE and ALTO both need them."""

from collections import deque
from dataclasses import dataclass

from broadsheet.layout import Line, Points, Region
from broadsheet.results.upright import corners
from broadsheet.text.page import PageText, Word


@dataclass(frozen=True)
class Row:
    id: str
    polygon: Points
    baseline: Points = ()
    words: tuple[Word, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


def rows_of(region: Region, lines: list[Line], text: PageText | None) -> list[Row]:
    """Every line, and also the words that lie on none of them, so that no word is lost."""
    own, rows = {line.line_id: line for line in lines}, []
    read = text.lines(region.region_id) if text else []
    with_words = {one.line_id for one in read}
    empty = deque(line for line in lines if line.line_id not in with_words)
    for one in read:
        if (line := own.pop(one.line_id or 0, None)) is None:
            rows.append(Row(f"r{region.region_id}-w{one.words[0].row}", corners(one), words=one.words))
            continue
        while empty and empty[0].line_id < line.line_id:
            rows.append(_row(empty.popleft()))
        rows.append(_row(line, one.words))
    return rows + [_row(line) for line in empty]


def _row(line: Line, words: tuple[Word, ...] = ()) -> Row:
    return Row(f"l{line.line_id}", line.polygon, line.baseline if len(line.baseline) > 1 else (), words)
