"""Finding a page's source file again, where the run saw it or where the user says it has gone."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from posixpath import normpath
from typing import Any

from broadsheet.archive.formats.base import Scan
from broadsheet.archive.source import MISSING, open_source
from broadsheet.errors import PageError
from broadsheet.files.location import Location, Options
from broadsheet.store.records import source_name

_ADVICE = "give the folder that INPUT has moved to: broadsheet.open(out, sources=...), or --sources"


@dataclass(frozen=True)
class Sources:
    moved_to: Location | None = None
    options: Options | None = field(default=None, repr=False)

    def locate(self, info: dict[str, Any]) -> Location:
        if self.moved_to is None:
            location = Location.of(info["source"], self.options)
        else:
            name = source_name(info["page_id"], info["source_pages"])
            outside = name.startswith("/") or "://" in name  # a manifest's absolute path
            location = self.moved_to / (name.rpartition("/")[2] if outside else name)
            location = replace(location, path=normpath(location.path))
        if (
            location.local and "\\x" in location.path and not os.path.exists(location.path)
        ):  # undo `printable`
            raw = re.sub(
                rb"\\x([89a-f][0-9a-f])", lambda match: bytes([int(match[1], 16)]), location.path.encode()
            )
            return replace(location, path=os.fsdecode(raw))
        return location

    @contextmanager
    def scan(self, info: dict[str, Any]) -> Iterator[Scan]:
        location, several = self.locate(info), (info["source_pages"] or 1) > 1
        with ExitStack() as stack:
            try:
                document = stack.enter_context(
                    open_source(location, info["source_stamp"] if several else None)
                )
                scan = document.page(info["source_page"] - 1)
                if info["width"] is not None and (scan.width, scan.height) != (info["width"], info["height"]):
                    raise PageError("it has changed since the run; run again to bring the store up to date")
                yield scan
            except PageError as error:
                if str(error) == MISSING:
                    raise PageError(
                        f"The source file {location} is missing. If it has moved, {_ADVICE}."
                    ) from None
                raise PageError(f"The source file {location} cannot be used: {error}.") from error
