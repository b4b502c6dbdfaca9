"""A place inside a bundle, which serves wherever a Location is read."""

import io
import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import BinaryIO

from broadsheet.archive.bundles import tars, zips
from broadsheet.archive.bundles.members import Contents, Member, too_many
from broadsheet.archive.ranges import Window, read_range
from broadsheet.errors import PageError
from broadsheet.files.location import Location

_READ = (".zip", ".cbz", ".tar", ".cbt")
_ON_PATH = re.compile(f"({'|'.join(map(re.escape, _READ))})/", re.IGNORECASE)
_REFUSED = re.compile(r"\.(tar\.(gz|bz2|xz|zst|lz4?|lzma|z)|t(gz|bz2?|xz|zst)|7z|rar|cb[r7])$", re.IGNORECASE)
_COMPRESSED = (
    b"\x1f\x8b",
    b"\x1f\x9d",
    b"BZh",
    b"\xfd7zXZ",
    b"\x28\xb5\x2f\xfd",
    b"\x04\x22\x4d\x18",
    b"LZIP",
)
_OTHER_BUNDLES = {b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR"}
_LEAST_PIECE = 1 << 18  # holds any member's header
_PIECE = 16 << 20
_LONGEST_DIRECTORY = 48 << 20  # 500 bytes for each of the most members
_LISTING = threading.Lock()


def is_bundle(name: str) -> bool:
    """Whether it is named as a bundle that can be read. Documents and workbooks are ZIPs too."""
    return name.lower().endswith(_READ)


def names_bundle(path: str) -> bool:
    """Whether a folder on this path is named so."""
    return bool(_ON_PATH.search(path))


def is_packed(name: str) -> bool:
    """Whether it is named as any bundle, those that must be refused included."""
    return is_bundle(name) or bool(_REFUSED.search(name))


@dataclass(frozen=True)
class InBundle(Location):
    """Its path is the bundle's, and then the member's. It can only be read."""

    bundle_path: str = ""
    bundle_size: int = 0
    bundle_version: str = ""
    known: Member | None = field(default=None, compare=False)  # spares a worker the bundle's directory

    def __str__(self) -> str:
        return str(Location(self.protocol, self.path))

    @property
    def local(self) -> bool:
        """The operating system cannot open it, wherever its bundle is."""
        return False

    @property
    def bundle(self) -> Location:
        return Location(self.protocol, self.bundle_path, self.options)

    @property
    def inside(self) -> str:
        return self.path[len(self.bundle_path) + 1 :]

    @property
    def parent(self) -> Location:
        return (
            replace(self, path=self.path.rpartition("/")[0], known=None)
            if self.inside
            else self.bundle.parent
        )

    def contents(self) -> Contents:
        """The whole bundle's, read anew."""
        return _contents(self.bundle, self.bundle_size)

    def member(self) -> Member:
        if self.known and self.known.name == self.inside:
            return self.known
        if member := self.kept_contents().members.get(self.inside):
            return member
        raise FileNotFoundError(str(self))

    def kept_contents(self) -> Contents:
        """As `contents`, but read once for all of a bundle's pages."""
        with _LISTING:  # or each thread would read it for itself
            return _kept_contents(self.bundle, self.bundle_size, self.bundle_version)

    def names(self) -> list[str]:
        prefix = self.inside and self.inside + "/"
        below = (name[len(prefix) :] for name in self.kept_contents().members if name.startswith(prefix))
        return sorted({name.partition("/")[0] for name in below})

    def read(self, limit: int | None = None) -> bytes:
        if limit is None:
            return b"".join(self.pieces(_PIECE))
        head = b""
        for piece in self.pieces(limit):
            if len(head := head + piece) >= limit:
                break
        return head[:limit]

    def pieces(self, size: int) -> Iterator[bytes]:
        member, step = self.member(), max(size, _LEAST_PIECE)
        if member.problem:
            raise PageError(member.problem)
        starts = range(member.start, member.end, step)
        packed = (read_range(self.bundle, start, min(start + step, member.end)) for start in starts)
        return tars.unpack(member, packed) if member.method is None else zips.unpack(member, packed, step)


def enter(bundle: Location, size: int, version: str) -> InBundle:
    """The bundle as a folder. Nothing is read yet."""
    return InBundle(bundle.protocol, bundle.path, bundle.options, bundle.path, size, version)


def outermost(location: Location) -> Location:
    """The file that the storage knows."""
    return location.bundle if isinstance(location, InBundle) else location


def _contents(bundle: Location, size: int) -> Contents:
    if not size:
        raise PageError("the file is empty")
    with io.BufferedReader(Window(partial(_listing_bytes, bundle), size)) as stream:
        return _contents_by_signature(stream, size, bundle.name)


_kept_contents = lru_cache(maxsize=4)(lambda bundle, size, version: _contents(bundle, size))


def _listing_bytes(bundle: Location, start: int, end: int) -> bytes:
    if end - start > _LONGEST_DIRECTORY:
        raise too_many()
    return read_range(bundle, start, end)


def _contents_by_signature(stream: BinaryIO, size: int, name: str) -> Contents:
    head = stream.read(512)
    if head[257:262] == b"ustar":  # first, since a TAR starts with a name, and that may be anything
        return tars.contents(stream, size)
    if head.startswith(_COMPRESSED):
        raise PageError(
            "a compressed TAR can only be read from its start, so its pages cannot be shared out; "
            "decompress it to a plain .tar, or unpack it"
        )
    if kind := next((kind for mark, kind in _OTHER_BUNDLES.items() if head.startswith(mark)), None):
        raise PageError(f"a {kind} bundle is not read; unpack it, or pack it as ZIP or plain TAR")
    zipped = head.startswith(b"PK") or name.lower().endswith((".zip", ".cbz"))
    return (zips if zipped else tars).contents(stream, size)
