"""A file that holds pages, and how it is opened."""

import hashlib
import io
import os
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, BinaryIO

from broadsheet.archive.bundles import InBundle
from broadsheet.archive.formats import HEAD_BYTES, check_format, open_document
from broadsheet.archive.ranges import Window
from broadsheet.archive.reach import MISSING, Unreachable, reaching, read_file, resolve
from broadsheet.files.location import Location

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document

__all__ = ["MISSING", "Source", "Unreachable", "fetch", "open_source", "printable", "read_file"]

LARGE_BYTES = 64 << 20  # most often a TIFF master, which takes as much again to decode
_KEEPING = threading.Lock()

Metadata = Mapping[str, str | int | None]


@dataclass(frozen=True)
class Source:
    name: str  # the path relative to INPUT
    location: Location
    size: int | None = None
    version: str = ""  # modification time or ETag
    metadata: Metadata = field(default_factory=dict)
    problem: str | None = None  # why it cannot be read, if discovery already knows
    aliases: tuple[str, ...] = ()  # names under which an earlier run may have seen the same page
    out_of_reach: tuple[str, ...] = ()  # aliases that would have been chosen, if they could be read now
    metadata_known: bool = True  # false while the file that holds its metadata cannot be read
    cold: bool = False  # in a storage class from which it may have to be restored

    @property
    def stamp(self) -> str:
        """Changes whenever the file or its metadata does."""
        return self.stamp_with(self.metadata)

    @property
    def file_stamp(self) -> str:
        """Changes whenever the file does."""
        return self.stamp_with({})

    def stamp_with(self, metadata: Metadata) -> str:
        """The stamp that this file had while that was its metadata."""
        given = sorted((key, value) for key, value in metadata.items() if value is not None)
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

    Given its `version`, a remote or packed file is kept for its next page. A `large` one waits on disk.
    """
    with reaching():
        if location.local:
            return open(location.path, "rb")
        if isinstance(location, InBundle):
            large = location.member().size > LARGE_BYTES
        if version is not None:
            with _KEEPING:  # or each thread would fetch the file for itself
                return _kept(location, version, large)()
        return (large and _spooled(location)) or io.BytesIO(location.read())


@contextmanager
def open_source(
    location: Location, version: str | None = None, large: bool = False, page_count: int | None = None
) -> Iterator["Document"]:
    """Open a file of pages, which may lie in a bundle. The arguments are `fetch`'s and `open_document`'s."""
    with fetch(resolve(location), version, large) as stream, open_document(stream, page_count) as document:
        yield document


@lru_cache(maxsize=1)
def _kept(location: Location, version: str, large: bool) -> Callable[[], BinaryIO]:
    """What gives each reader a stream of its own."""
    if not (spool := large and _spooled(location)):
        data = location.read()
        return lambda: io.BytesIO(data)
    size, lock = spool.tell(), threading.Lock()

    def between(start: int, end: int) -> bytes:
        with lock:
            spool.seek(start)
            return spool.read(end - start)

    weakref.finalize(between, spool.close)
    return lambda: io.BufferedReader(Window(between, size))


def _spooled(location: Location) -> BinaryIO | None:
    """None if there is no room for it: a plain read needs no disk."""
    if isinstance(location, InBundle):
        check_format(location.read(HEAD_BYTES))  # before gigabytes are unpacked for nothing
    with suppress(OSError), ExitStack() as on_failure:
        spool = on_failure.enter_context(tempfile.TemporaryFile())
        spool.writelines(location.pieces(LARGE_BYTES // 2))
        spool.flush()
        on_failure.pop_all()
        return spool
    return None
