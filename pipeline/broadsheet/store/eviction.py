"""Removing the rows and objects that newer attempts outdate, before the new rows are written."""

import re
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from broadsheet.store.objects import delete_page
from broadsheet.store.parts import Part
from broadsheet.store.records import source_name

Row = dict[str, Any]

_COLUMNS = ["page_id", "source_page", "source_pages", "source_stamp", "zarr_path"]


@dataclass(frozen=True)
class Replaces:
    """What a store holds of a file, under its own name or one of its aliases."""

    parts: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    stamps: tuple[str, ...] = ()  # of its rows that are of the file as it is now
    finished: bool = False  # whether a finished row is at stake
    upgrade: bool = False  # whether that row is of the file as it is now


@dataclass(frozen=True)
class Eviction:
    """Worked out once, so that it can be applied again after an outage has cut it short."""

    part: Part
    kept: pa.Table | None  # None if all the pages stay
    orphans: list[str]

    @classmethod
    def plan(cls, part: Part, new: list[tuple[Row, Replaces]]) -> "Eviction":
        by_id = {row["page_id"]: row for row, _ in new}
        by_file = {_file(row): (row, replaces) for row, replaces in new}
        aliases = {alias for _, replaces in new for alias in replaces.aliases}
        pages = part.read("pages")
        kept, orphans = [], []
        for old in pages.select(_COLUMNS).to_pylist():
            if same_page := by_id.get(old["page_id"]):
                keep, in_use = False, bool(same_page.get("zarr_path"))
            elif _file(old) in by_file:
                keep, in_use = _fate_of_sibling(old, *by_file[_file(old)])
            else:  # the id of a file named like a page has passed to that page
                keep = _file(old) not in aliases
                in_use = not _is_one_of_several(old) and bool(re.search(r"#\d+$", old["page_id"]))
            kept.append(keep)
            if not keep and not in_use and old["zarr_path"]:
                orphans.append(old["zarr_path"])
        return cls(part, None if all(kept) else pages.filter(kept), orphans)

    def apply(self) -> None:
        if self.kept is not None:
            self.part.keep(self.kept)
        for path in self.orphans:
            delete_page(self.part.store, path)


def _fate_of_sibling(old: Row, new: Row, replaces: Replaces) -> tuple[bool, bool]:
    """Whether an old row of the same file stays, and whether its objects are in use."""
    if not _is_one_of_several(old):
        return False, False
    # Only its own new result takes its place, since the file may be out of reach when its turn comes.
    in_use = _is_one_of_several(new) and old["source_page"] <= new["source_pages"]
    return in_use or old["source_stamp"] in (new["source_stamp"], *replaces.stamps), in_use


def _file(row: Row) -> str:
    return source_name(row["page_id"], row["source_pages"])


def _is_one_of_several(row: Row) -> bool:
    return (row["source_pages"] or 1) > 1
