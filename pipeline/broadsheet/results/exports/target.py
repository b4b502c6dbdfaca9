"""The folder that an export writes to, and what each format does there."""

import io
import os
import posixpath
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from PIL import Image

from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.results.exports.names import Names
from broadsheet.results.exports.numbering import Numbering
from broadsheet.results.page import Page
from broadsheet.results.selection import Selection

_HEAD_BYTES = 16_384


@dataclass
class Exported:
    total: int
    pages: int = 0
    failed: int = 0
    warned: int = 0
    problem: str | None = None  # the latest
    note: str | None = None  # on the export as a whole


@dataclass(frozen=True)
class Target:
    folder: Location
    selection: Selection
    numbering: Numbering
    images: bool  # whether to write a page's image where other tools could not use its source
    kinds: Collection[str] = ()  # of regions and stories, as they were asked for

    @cached_property
    def names(self) -> Names:
        keys = self.selection._catalog.each_part(
            lambda part: part.read("pages", ["page_id", "source_page", "source_pages"]).to_pydict()
        )
        return Names(
            key for rows in keys for key in zip(rows["page_id"], rows["source_page"], rows["source_pages"])
        )

    def stem(self, page: Page) -> str:
        return self.names.stem((page.page_id, page.info["source_page"], page.info["source_pages"]))

    def image_for(self, page: Page, within: str = "") -> tuple[str, str | None]:
        """A path that other tools can open from the subfolder `within`, and any warning."""
        source = page._sources.locate(page.info)
        if not self.images:
            return _seen_from(self.folder / within, source), None
        try:
            with page._scan() as scan:
                if not scan.as_stored:
                    suffix, data = ".png", png(scan.image())
                elif source.local and source.path.isprintable():  # XML cannot spell every name
                    return _seen_from(self.folder / within, source), None
                else:
                    suffix, data = posixpath.splitext(source.name)[1][:8], scan.file_bytes()
        except PageError as error:
            return _seen_from(self.folder / within, source), str(error)
        name = f"{self.stem(page)}.image{suffix}"
        (self.folder / name).write(data)
        return posixpath.relpath(f"/{name}", f"/{within}"), None

    def check_ours(self, name: str, mark: bytes, format: bytes = b"") -> Location:
        """The file to write. Archives keep ground truth and OCR under the very names that exports take."""
        file = self.folder / name
        with suppress(FileNotFoundError):
            head = file.read(_HEAD_BYTES)
            if head and mark not in head:
                raise UsageError(f"{file} exists and Broadsheet did not write it. Give another folder.")
            if head and format not in head:
                raise UsageError(f"{file} is an export in another format. Give each format its own folder.")
        return file


class Format(ABC):
    def __init__(self, target: Target) -> None:
        self.target = target

    @abstractmethod
    def write(self, threads: int, tally: Exported, progress: Callable[[Exported], None]) -> None:
        """Export the target's selection."""


class PageFormat(Format):
    """One that is written page by page. A page whose source cannot be read fails alone."""

    @abstractmethod
    def page(self, page: Page) -> tuple[Any, str | None]:
        """Write a page's own files; called on many threads. Returns its entry and any warning."""

    def finish(self, entries: Iterable[Any]) -> None:
        """Take every page's entry, and write whatever covers them all."""
        for _ in entries:
            pass

    def write(self, threads: int, tally: Exported, progress: Callable[[Exported], None]) -> None:
        def entries() -> Iterator[Any]:
            for outcome in in_order(self._attempt, self.target.selection, threads):
                if isinstance(outcome, PageError):
                    tally.failed, tally.problem = tally.failed + 1, str(outcome)
                else:
                    entry, warning = outcome
                    tally.pages += 1
                    tally.warned += bool(warning)
                    tally.problem = warning or tally.problem
                    yield entry
                progress(tally)

        _ = self.target.names  # once, and not by every thread
        self.finish(entries())

    def _attempt(self, page: Page) -> tuple[Any, str | None] | PageError:
        try:
            return self.page(page)
        except PageError as error:
            return error.with_traceback(None)


def png(image: Image.Image) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=2)
    return stream.getvalue()


def _seen_from(folder: Location, file: Location) -> str:
    """Relative if both are on disk, so that they can be moved together."""
    if not (folder.local and file.local):
        return str(file)
    real_folder, real_parent = os.path.realpath(folder.path), os.path.realpath(file.parent.path)
    try:
        way = os.path.relpath(file.parent.path, folder.path)
        if os.path.realpath(os.path.join(real_folder, way)) != real_parent:  # ".." leaves by a link's far end
            way = os.path.relpath(real_parent, real_folder)
    except ValueError:  # another drive
        return str(file)
    return Path(way, file.name).as_posix()
