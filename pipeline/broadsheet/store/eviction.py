"""Removing the rows and arrays that newer attempts outdate, before the new rows are written."""

from dataclasses import dataclass
from typing import Any

from broadsheet.store.objects import delete_page
from broadsheet.store.parts import Part
from broadsheet.store.records import source_name

Row = dict[str, Any]


@dataclass(frozen=True)
class Replaces:
    """Where a store holds earlier rows of a file, under its own name or one of its aliases."""

    parts: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()


def evict(part: Part, new: list[Row], aliases: set[str]) -> None:
    by_id, by_file = {row["page_id"]: row for row in new}, {_file(row): row for row in new}
    pages = part.read("pages")
    kept, orphans = [], []
    for old in pages.select(
        ["page_id", "source_page", "source_pages", "source_stamp", "zarr_path"]
    ).to_pylist():
        same_page, same_file = by_id.get(old["page_id"]), by_file.get(_file(old))
        if same_page:
            keep, arrays_in_use = False, bool(same_page.get("zarr_path"))
        elif same_file:
            sibling = _is_one_of_several(old)
            keep = sibling and old["source_stamp"] == same_file["source_stamp"]
            # Its new version may be on a worker at this moment, writing to the same place.
            arrays_in_use = (
                sibling and _is_one_of_several(same_file) and old["source_page"] <= same_file["source_pages"]
            )
        else:
            keep, arrays_in_use = _file(old) not in aliases, False
        kept.append(keep)
        if not keep and not arrays_in_use and old["zarr_path"]:
            orphans.append(old["zarr_path"])
    if not all(kept):
        part.keep(pages.filter(kept))
    for path in orphans:
        delete_page(part.store, path)


def _file(row: Row) -> str:
    return source_name(row["page_id"], row["source_pages"])


def _is_one_of_several(row: Row) -> bool:
    return (row["source_pages"] or 1) > 1
