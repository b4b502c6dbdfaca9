"""ZIP: the standard library reads the directory. A member is unpacked here, from its own bytes alone."""

import bz2
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

from broadsheet.archive.bundles.members import CHANGED, Contents, Member, check_count, check_swelling
from broadsheet.errors import PageError

_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_ENCRYPTED, _UTF8 = 0x1, 0x800  # flags
_HEADER = struct.Struct("<4s22xHH")  # the signature, and the lengths of the name and of the extra field
_LONGEST_HEADER = _HEADER.size + 2 * 0xFFFF
_ZIP64_END, _ZIP64_END_FROM_LAST = struct.Struct("<4s28xQ"), 98  # its signature and count of members
_LOCKED = "is protected by a password; unpack it first"
_DAMAGED = "the file is damaged inside its ZIP"


def contents(stream: BinaryIO, size: int) -> Contents:
    if size >= _ZIP64_END_FROM_LAST:  # a count this high is refused before the directory is fetched
        stream.seek(size - _ZIP64_END_FROM_LAST)
        signature, members = _ZIP64_END.unpack(stream.read(_ZIP64_END.size))
        check_count(members if signature == b"PK\6\6" else 0)
    try:
        with zipfile.ZipFile(stream) as bundle:
            entries = sorted(bundle.infolist(), key=lambda entry: entry.header_offset)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, struct.error) as error:
        raise PageError(f"the ZIP file is truncated, damaged or one part of several ({error})") from None
    check_swelling(sum(entry.file_size for entry in entries), size)
    found = Contents()
    for entry, after in zip(entries, [*(entry.header_offset for entry in entries[1:]), size]):
        if not entry.filename.endswith(("/", "\\")):
            found.add(_member(entry, after))
    if found.members and all(_LOCKED in (member.problem or "") for member in found.members.values()):
        raise PageError(f"the ZIP file {_LOCKED}")
    return found


def _member(entry: zipfile.ZipInfo, after: int) -> Member:
    name, start, method, problem = entry.filename, entry.header_offset, entry.compress_type, None
    if not entry.flag_bits & _UTF8:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            name = name.encode("cp437").decode()
    if entry.flag_bits & _ENCRYPTED:
        problem = f"the file {_LOCKED}"
    elif method not in _METHODS:
        packer = _OTHER_METHODS.get(method, f"method {method}")
        problem = f"the file is compressed by {packer}, which is not read; unpack the ZIP first"
    elif start < 0 or start + entry.compress_size > after:
        problem = _DAMAGED
    end = min(after, start + _LONGEST_HEADER + entry.compress_size)
    return Member(name, entry.file_size, start, end, entry.CRC, method, f"{entry.CRC:08x}", problem)


def unpack(member: Member, packed: Iterator[bytes], step: int) -> Iterator[bytes]:
    """The content, at most `step` bytes at a time, from the member's range in pieces that hold its header."""
    first = next(packed, b"").ljust(_HEADER.size)
    signature, name_length, extra_length = _HEADER.unpack_from(first)
    if signature != b"PK\3\4":
        raise PageError(f"{_DAMAGED}, or {CHANGED}")
    left, crc = member.size, 0
    try:
        for piece in _inflated(member, first[_HEADER.size + name_length + extra_length :], packed, step):
            piece = piece[:left]
            left, crc = left - len(piece), zlib.crc32(piece, crc)
            if not left:
                break
            yield piece
    except (zlib.error, lzma.LZMAError, EOFError):
        raise PageError(_DAMAGED) from None
    if left or crc != member.check:
        raise PageError(_DAMAGED)
    if member.size:
        yield piece


def _inflated(member: Member, first: bytes, rest: Iterator[bytes], step: int) -> Iterator[bytes]:
    """Never more than `step` bytes at once, however few they come from: `zipfile` does not promise that."""
    if member.method == zipfile.ZIP_STORED:
        yield from chain([first], rest)
        return
    if member.method == zipfile.ZIP_DEFLATED:
        inflater = zlib.decompressobj(-zlib.MAX_WBITS)
        for data in chain([first], rest):
            while not inflater.eof and (piece := inflater.decompress(data, step)):
                yield piece
                data = inflater.unconsumed_tail
        return
    decoder: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
    if member.method == zipfile.ZIP_LZMA:  # its five bytes of properties, then "size unknown"
        decoder, first = lzma.LZMADecompressor(lzma.FORMAT_ALONE), first[4:9] + b"\xff" * 8 + first[9:]
    for data in chain([first], rest):
        while not decoder.eof and (data or not decoder.needs_input):
            try:
                piece, data = decoder.decompress(data, step), b""
            except OSError:  # bz2's word for bad data
                raise PageError(_DAMAGED) from None
            yield piece
