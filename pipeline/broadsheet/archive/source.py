"""A file that holds pages, and how it is opened."""

import hashlib
import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, BinaryIO

from broadsheet.archive.formats import open_document
from broadsheet.errors import PageError
from broadsheet.storage import Location, StorageError, s3_code

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document

MISSING = "the file does not exist"
# S3 errors that concern one object. Any other would fail every page, and so stops the run.
_OBJECT_FAULTS = {
    "AccessDenied": "access to the file was refused",
    "InvalidObjectState": "the file is in archival storage and must be restored first",
}


@dataclass(frozen=True)
class Source:
    name: str  # the path relative to INPUT
    location: Location
    size: int | None = None
    version: str = ""  # modification time or ETag
    metadata: Mapping[str, str | int | None] = field(default_factory=dict)
    problem: str | None = None  # why it cannot be read, if discovery already knows
    aliases: tuple[str, ...] = ()  # names under which an earlier run may have seen the same page

    @property
    def stamp(self) -> str:
        """Changes whenever the file or its metadata does."""
        given = sorted((key, value) for key, value in self.metadata.items() if value is not None)
        return hashlib.blake2b(repr((self.size, self.version, given)).encode(), digest_size=8).hexdigest()

    def page_id(self, index: int, page_count: int | None) -> str:
        return f"{self.name}#{index + 1}" if page_count and page_count > 1 else self.name


def printable(path: str) -> str:
    r"""The path as valid Unicode: bytes of a name that are not UTF-8 are spelt `\xNN`."""
    return path if path.isascii() else os.fsencode(path).decode("utf-8", "backslashreplace")


def fetch(location: Location, version: str | None = None) -> BinaryIO:
    """A stream that waits for no network. Given its `version`, a remote file is kept for its next page."""
    try:
        if location.local:
            return open(location.path, "rb")
        return io.BytesIO(location.read() if version is None else _kept(location, version))
    except FileNotFoundError:
        raise PageError(MISSING) from None
    except OSError as error:
        raise PageError(f"the file cannot be read ({error.strerror})") from None
    except StorageError as error:
        if cause := _OBJECT_FAULTS.get(s3_code(error) or ""):
            raise PageError(cause) from None
        raise


@contextmanager
def open_source(location: Location, version: str | None = None) -> Iterator["Document"]:
    """Open a file of pages. The arguments are `fetch`'s."""
    with fetch(location, version) as stream, open_document(stream) as document:
        yield document


@lru_cache(maxsize=1)
def _kept(location: Location, version: str) -> bytes:
    return location.read()
