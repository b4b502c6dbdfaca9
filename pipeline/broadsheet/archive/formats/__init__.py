"""One reader for each file format, chosen by a file's first bytes and never by its name."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, BinaryIO

from broadsheet.errors import PageError

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document

HEAD_BYTES = 1024  # a PDF's signature may stand anywhere in these
_SIGNATURES = {
    b"\xff\xd8\xff": "jpeg.Jpeg",
    b"\x89PNG\r\n\x1a\n": "png.Png",
    b"II*\0": "tiff.Tiff",
    b"MM\0*": "tiff.Tiff",
    b"II+\0": "tiff.Tiff",
    b"MM\0+": "tiff.Tiff",
    b"\0\0\0\x0cjP  \r\n\x87\n": "jpeg2000.Jpeg2000",
    b"\xff\x4f\xff\x51": "jpeg2000.Jpeg2000",
}


def reader_for(head: bytes) -> str | None:
    """The reader for a file that starts with `head`, or None if it is in no known format."""
    known = (reader for signature, reader in _SIGNATURES.items() if head.startswith(signature))
    return next(known, "pdf.Pdf" if b"%PDF-" in head else None)


@contextmanager
def open_document(stream: BinaryIO) -> Iterator["Document"]:
    stream.seek(0)
    head = stream.read(HEAD_BYTES)
    if not head:
        raise PageError("the file is empty")
    reader = reader_for(head)
    if reader is None:
        raise PageError("the file is not a JPEG, PNG, TIFF, JPEG 2000 or PDF")
    module, _, name = reader.partition(".")
    stream.seek(0)
    with closing(getattr(import_module(f"{__name__}.{module}"), name).open(stream)) as document:
        yield document
