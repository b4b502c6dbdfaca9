"""TAR: it has no directory, so its headers are read once, stepping over the content between them."""

import posixpath
import tarfile
from collections.abc import Iterator
from typing import BinaryIO

from broadsheet.archive.bundles.members import CHANGED, Contents, Member, check_count, plain_name
from broadsheet.errors import PageError

_BLOCK = tarfile.BLOCKSIZE
_CHECKSUM = slice(148, 156)


def contents(stream: BinaryIO, size: int) -> Contents:
    found, links, end = Contents(), [], 0
    stream.seek(0)
    try:
        with tarfile.TarFile(fileobj=stream, encoding="utf-8", errors="backslashreplace") as bundle:
            for number, entry in enumerate(bundle, 1):
                check_count(number)
                if entry.size < 0 or bundle.offset <= end:
                    break
                end = bundle.offset
                if entry.islnk() or entry.issym():
                    links.append(entry)
                elif entry.isreg():
                    found.add(_member(entry, size))
    except (tarfile.TarError, ValueError, RecursionError) as error:
        if not end:
            raise PageError(f"the file is not a ZIP or TAR, or is damaged ({error})") from None
    stream.seek(min(end, size))
    if end >= size or any(stream.read(_BLOCK)):  # a whole TAR ends in zeros; `tarfile` stops at any fault
        found.problem = "the TAR file is truncated or damaged, so any files after the fault are not done"
    for link in links:
        folder = posixpath.dirname(link.name) if link.issym() else ""
        target = found.members.get(plain_name(posixpath.normpath(posixpath.join(folder, link.linkname))))
        outside = Member("", 0, 0, 0, 0, problem="the file is a link to something that its TAR does not hold")
        found.add((target or outside)._replace(name=link.name))
    return found


def _member(entry: tarfile.TarInfo, size: int) -> Member:
    end, problem = entry.offset_data + entry.size, None
    if entry.issparse():
        problem = "the file is stored sparse, which is not read; unpack the TAR first"
    elif end > size:
        problem = "the file is cut short, since its TAR is truncated"
    version = str(entry.mtime or "")
    return Member(
        entry.name, entry.size, entry.offset_data - _BLOCK, end, entry.chksum, None, version, problem
    )


def unpack(member: Member, packed: Iterator[bytes]) -> Iterator[bytes]:
    """The content, from the member's range in pieces of which the first holds its header."""
    first = next(packed, b"")
    if first[_CHECKSUM].strip(b" \0").lstrip(b"0") != b"%o" % member.check:
        raise PageError(CHANGED)
    yield first[_BLOCK:]
    yield from packed
