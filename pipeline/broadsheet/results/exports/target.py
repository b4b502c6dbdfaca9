"""The folder that an export writes to, and what each format does there."""

import io
import posixpath
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PIL import Image

from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.results.exports.names import Names
from broadsheet.results.page import Page
from broadsheet.results.sources import Sources

_HEAD_BYTES = 16_384


@dataclass(frozen=True)
class Target:
    folder: Location
    names: Names
    sources: Sources
    images: bool  # whether to write a page's image where other tools could not use its source

    def stem(self, page: Page) -> str:
        return self.names.stem((page.page_id, page.info["source_page"], page.info["source_pages"]))

    def image_for(self, page: Page) -> tuple[str, str | None]:
        """A path that other tools can open, absolute or relative to the folder, and any warning."""
        source = self.sources.locate(page.info)
        if not self.images:
            return str(source), None
        try:
            with self.sources.scan(page.info) as scan:
                if not scan.as_stored:
                    suffix, data = ".png", png(scan.image())
                elif source.local and source.path.isprintable():  # XML cannot spell every name
                    return str(source), None
                else:
                    suffix, data = posixpath.splitext(source.name)[1][:8], scan.file_bytes()
        except PageError as error:
            return str(source), str(error)
        name = f"{self.stem(page)}.image{suffix}"
        (self.folder / name).write(data)
        return name, None

    def check_ours(self, name: str, mark: bytes) -> Location:
        """The file to write. Archives keep ground truth and OCR under the very names that exports take."""
        file = self.folder / name
        with suppress(FileNotFoundError):
            if mark not in file.read(_HEAD_BYTES):
                raise UsageError(f"{file} exists and Broadsheet did not write it. Give another folder.")
        return file


class Format(ABC):
    def __init__(self, target: Target) -> None:
        self.target = target

    @abstractmethod
    def page(self, page: Page) -> tuple[Any, str | None]:
        """Write a page's own files; called on many threads. Returns its entry and any warning."""

    def finish(self, entries: Iterable[Any]) -> None:
        """Take every page's entry, and write whatever covers them all."""
        for _ in entries:
            pass


def png(image: Image.Image) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=2)
    return stream.getvalue()
