"""Exporting a selection's pages, several at a time."""

import os
from collections.abc import Callable, Collection
from contextlib import closing

from broadsheet.files.location import Location
from broadsheet.results.exports.coco import Coco
from broadsheet.results.exports.crops import Crops
from broadsheet.results.exports.jsonl import JsonLines
from broadsheet.results.exports.mets import Mets
from broadsheet.results.exports.numbering import Numbering
from broadsheet.results.exports.page_files import AltoFiles, PageFiles
from broadsheet.results.exports.target import Exported, Format, Target
from broadsheet.results.marker import mark_as_ours
from broadsheet.results.selection import Selection
from broadsheet.store.records import DONE

_MOST_THREADS = 8  # each may hold a full-size page

FORMATS: dict[str, type[Format]] = {
    "page": PageFiles,
    "alto": AltoFiles,
    "mets": Mets,
    "jsonl": JsonLines,
    "coco": Coco,
    "crops": Crops,
}


def export(
    selection: Selection,
    folder: Location,
    format: str,
    images: bool = True,
    threads: int | None = None,
    progress: Callable[[Exported], None] = lambda tally: None,
    kinds: Collection[str] = (),
) -> Exported:
    """`kinds` are those that the selection was narrowed to; a story's kind makes crops of whole stories."""
    done = selection.query(status=DONE)
    tally = Exported(done.count("pages"))
    mark_as_ours(folder)
    with closing(Numbering(selection._catalog)) as numbering:
        writer = FORMATS[format](Target(folder, done, numbering, images, kinds))
        writer.write(threads or min(os.cpu_count() or 1, _MOST_THREADS), tally, progress)
    return tally
