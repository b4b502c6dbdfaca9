"""Regions and stories as PNG files at full resolution, with an index that a spreadsheet can safely open."""

import codecs
import csv
from collections.abc import Iterable
from itertools import chain
from typing import Any

from broadsheet.layout import Region, Story
from broadsheet.results.exports.target import PageFormat, png
from broadsheet.results.page import Page
from broadsheet.store.records import INPUT_PREFIX

_ITEM_COLUMNS = (
    "region_id",
    "kind",
    "x0",
    "y0",
    "x1",
    "y1",
    "confidence",
    "order",
    "role",
    "story_id",
    "headline",
)
_COLUMNS = ("file", "page_id", *_ITEM_COLUMNS)
_FORMULA_STARTS = tuple("=+-@＝＋－＠")

Row = dict[str, Any]


class Crops(PageFormat):
    def page(self, page: Page) -> tuple[list[Row], None]:
        stem, kinds = self.target.stem(page), self.target.kinds
        metadata = {INPUT_PREFIX * (name in _COLUMNS) + name: value for name, value in page.metadata.items()}
        stories = [story for story in page.stories if story.kind in kinds]
        regions = [region for region in page.regions if not kinds or region.kind in kinds]
        named: dict[str, Story | Region] = {f"s{story.story_id:04d}": story for story in stories}
        named |= {f"r{region.region_id:04d}": region for region in regions}
        rows = []
        for number, item in named.items():
            name = f"{stem}-{number}-{item.kind}.png"
            (self.target.folder / name).write(
                png(page.crop(item, masked=item.kind not in ("picture", "rule")))
            )
            file = name if as_text(name) == name else f"./{name}"  # inert, and still the file's path
            own = {column: getattr(item, column, None) for column in _ITEM_COLUMNS}
            rows.append({"file": file, "page_id": page.page_id, **own, **metadata})
        return rows, None

    def finish(self, entries: Iterable[list[Row]]) -> None:
        rows = (row for entry in entries for row in entry)
        with self.target.check_ours("index.csv", b'"file","page_id"').writing() as out:
            # All text is quoted, so that a spreadsheet that splits at semicolons finds no formula either.
            writer = csv.writer(codecs.getwriter("utf-8")(out), quoting=csv.QUOTE_NONNUMERIC)
            first = next(rows, None)
            writer.writerow(map(as_text, first or _COLUMNS))
            for row in chain([first] if first else [], rows):
                writer.writerow(map(as_text, row.values()))


def as_text(cell: Any) -> Any:
    """A leading apostrophe tells a spreadsheet that what follows is text."""
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    )
    return f"'{cell}" if risky else cell
