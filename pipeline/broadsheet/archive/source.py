"""A file that holds pages, and how it is opened."""

import hashlib
import io
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, BinaryIO

from broadsheet.archive.formats import open_document
from broadsheet.errors import PageError
from broadsheet.files.location import Location, StorageError, s3_code

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document

LARGE_BYTES = 64 << 20  # most often a TIFF master, which takes as much again to decode
MISSING = "the file does not exist"
# S3 errors that concern one object. Any other would fail every page, and so stops the run.
_OBJECT_FAULTS = {
    "AccessDenied": "access to the file was refused",
    "InvalidObjectState": "the file is in archival storage and must be restored first",
}
_KEEPING = threading.Lock()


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

    @property
    def large(self) -> bool:
        return (self.size or 0) > LARGE_BYTES

    def page_id(self, index: int, page_count: int | None) -> str:
        return f"{self.name}#{index + 1}" if page_count and page_count > 1 else self.name


def printable(path: str) -> str:
    r"""The path as valid Unicode: bytes of a name that are not UTF-8 are spelt `\xNN`."""
    return path if path.isascii() else os.fsencode(path).decode("utf-8", "backslashreplace")


def fetch(location: Location, version: str | None = None, large: bool = False) -> BinaryIO:
    """A stream that waits for no network.

    Given its `version`, a remote file is kept for its next page. Otherwise a `large` one waits on disk.
    """
    try:
        if location.local:
            return open(location.path, "rb")
        if version is not None:
            with _KEEPING:  # or each thread would fetch the file for itself
                return io.BytesIO(_kept(location, version))
        if large:
            with suppress(OSError, StorageError):  # a plain read needs no disk, and names a fault exactly
                return _spooled(location)
        return io.BytesIO(location.read())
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


def _spooled(location: Location) -> BinaryIO:
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(tempfile.TemporaryFile())
        spool.writelines(location.pieces(LARGE_BYTES // 2))
        spool.flush()
        on_failure.pop_all()
    return spool
