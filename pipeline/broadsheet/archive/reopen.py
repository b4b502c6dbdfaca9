"""Finding a catalog row's source again, where the run saw it or where the user says it has gone."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from posixpath import normpath
from typing import TYPE_CHECKING, Any

from broadsheet.archive.reach import MISSING, Unreachable, resolve
from broadsheet.archive.source import LARGE_BYTES, open_source
from broadsheet.errors import PageError
from broadsheet.files.location import Location, Options

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document, Scan

_ADVICE = "give the folder that INPUT has moved to: broadsheet.open(out, sources=...), or --sources"

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Sources:
    moved_to: Location | None = None
    options: Options | None = field(default=None, repr=False)

    def locate(self, row: Row) -> Location:
        """The page's file, which may lie in a bundle. `.parent / name` is a file beside it."""
        location = self._spelt(row)
        try:
            return resolve(location)
        except Unreachable:  # whoever reads it will say why
            return location

    @contextmanager
    def scan(self, row: Row) -> Iterator["Scan"]:
        """The page's pixels, at the size that the row has. Any PageError names the file."""
        location, count = self._spelt(row), row["source_pages"]
        version = row["source_stamp"] if (count or 1) > 1 else None
        try:
            with open_source(
                location, version, (row.get("source_bytes") or 0) > LARGE_BYTES, count
            ) as document:
                yield _as_recorded(document, row)
        except PageError as error:
            if str(error) == MISSING:
                raise Unreachable(
                    f"The source file {location} is missing. If it has moved, {_ADVICE}."
                ) from None
            raise type(error)(f"The source file {location} cannot be used: {error}.") from error

    def _spelt(self, row: Row) -> Location:
        if self.moved_to is None:
            location = Location.of(row["source"], self.options)
        else:
            name = row["page_id"].rpartition("#")[0] if (row["source_pages"] or 1) > 1 else row["page_id"]
            if name.startswith("/") or "://" in name:  # a manifest's absolute path
                name = re.sub(r"(?i)^.*?/(?=[^/]*\.(zip|cbz|tar|cbt)/|[^/]*$)", "", name, count=1)
            location = replace(self.moved_to, path=normpath((self.moved_to / name).path))
        if (
            location.local and "\\x" in location.path and not os.path.exists(location.path)
        ):  # undo `printable`
            raw = re.sub(
                rb"\\x([89a-f][0-9a-f])", lambda match: bytes([int(match[1], 16)]), location.path.encode()
            )
            return replace(location, path=os.fsdecode(raw))
        return location


def _as_recorded(document: "Document", row: Row) -> "Scan":
    index, size = row["source_page"] - 1, (row["width"], row["height"])
    scan = document.page(index)
    if size[0] is None or (scan.width, scan.height) == size:
        return scan
    # A PDF has no size of its own, and the release that made the row may have chosen another.
    if document.stream.seek(0, os.SEEK_END) == row.get("source_bytes") and document.draw_at(index, size):
        return document.page(index)
    raise PageError("it has changed since the run; run again to bring the store up to date")
