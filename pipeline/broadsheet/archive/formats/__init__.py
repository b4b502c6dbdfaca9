"""One reader for each file format, chosen by a file's first bytes and never by its name."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, BinaryIO

from broadsheet.errors import PageError

if TYPE_CHECKING:
    from broadsheet.archive.formats.base import Document

NAMES = "JPEG, PNG, TIFF, JPEG 2000, PDF, WebP, AVIF, BMP, GIF or PNM"
HEAD_BYTES = 1024  # a PDF's signature may stand anywhere in these
_SIGNATURES = {
    "jpeg.Jpeg": rb"\xff\xd8\xff",
    "png.Png": rb"\x89PNG\r\n\x1a\n",
    "tiff.Tiff": rb"II[*+]\0|MM\0[*+]",
    "jpeg2000.Jpeg2000": rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51",
    "plain.WebP": rb"RIFF....WEBP",
    "plain.Avif": rb"....ftyp(....){0,12}?avi[fs]",
    "plain.Bmp": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "plain.Gif": rb"GIF8[79]a",
    "pnm.Pnm": rb"P[1-6](\s|#[^\r\n]*[\r\n])+\d+(\s|#[^\r\n]*[\r\n])+\d",
}
_BUNDLE = re.compile(rb"PK\x03\x04|.{257}ustar", re.DOTALL)


def reader_for(head: bytes) -> str | None:
    """The reader for a file that starts with `head`, or None if it is in no known format."""
    known = (reader for reader, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL))
    return next(known, "pdf.Pdf" if b"%PDF-" in head and not looks_bundled(head) else None)


def looks_bundled(head: bytes) -> bool:
    return bool(_BUNDLE.match(head))


def check_format(head: bytes) -> str:
    """As `reader_for`, but a file in no known format is a PageError."""
    if reader := reader_for(head):
        return reader
    if looks_bundled(head):
        raise PageError("the file is a ZIP or TAR, not a page; to do its pages, run it under such a suffix")
    raise PageError(f"the file is not a {NAMES}" if head else "the file is empty")


@contextmanager
def open_document(stream: BinaryIO, page_count: int | None = None) -> Iterator["Document"]:
    """`page_count` is how many pages a store has for this file, whose numbering is then kept."""
    stream.seek(0)
    module, _, name = check_format(stream.read(HEAD_BYTES)).partition(".")
    stream.seek(0)
    with closing(getattr(import_module(f"{__name__}.{module}"), name).open(stream)) as document:
        if page_count and page_count != document.page_count:
            document.number_as(page_count)
        yield document
