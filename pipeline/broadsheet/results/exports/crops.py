"""Regions as PNG files at full resolution, with an index that is safe to open in a spreadsheet."""

import codecs
import csv
from collections.abc import Iterable
from itertools import chain
from typing import Any

from broadsheet.results.exports.target import Format, png
from broadsheet.results.page import Page
from broadsheet.store.records import PAGES

_REGION_COLUMNS = ("region_id", "kind", "x0", "y0", "x1", "y1", "confidence", "order")
_COLUMNS = ("file", "page_id", *_REGION_COLUMNS)
_FORMULA_STARTS = tuple("=+-@＝＋－＠")

Row = dict[str, Any]


class Crops(Format):
    def page(self, page: Page) -> tuple[list[Row], None]:
        stem = self.target.stem(page)
        metadata = {
            (f"input_{k}" if k in _COLUMNS else k): v for k, v in page.info.items() if k not in PAGES.names
        }
        rows = []
        for region in page.regions:
            name = f"{stem}-r{region.region_id:04d}-{region.kind}.png"
            (self.target.folder / name).write(png(page.crop(region)))
            file = name if as_text(name) == name else f"./{name}"  # inert, and still the file's path
            rows.append(
                {
                    "file": file,
                    "page_id": page.page_id,
                    **{c: getattr(region, c) for c in _REGION_COLUMNS},
                    **metadata,
                }
            )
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
