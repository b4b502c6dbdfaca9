"""Finding the text that came with a page: an OCR file beside the image, or a PDF's text layer."""

import errno
import os
import posixpath
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from broadsheet.archive.reach import MISSING, Unreachable, read_file
from broadsheet.archive.source import LARGE_BYTES, open_source, printable
from broadsheet.errors import PageError
from broadsheet.files.location import Location
from broadsheet.text.formats import MAX_BYTES, format_of, parse
from broadsheet.text.ocr import Ocr

# In the order tried. The folders are those of Transkribus and of many libraries' deliveries.
BESIDE = (
    "{stem}.xml",
    "{stem}.XML",
    "{stem}.alto.xml",
    "{stem}_alto.xml",
    "{stem}.alto",
    "{stem}.page.xml",
    "{stem}.hocr",
    "{stem}.hocr.html",
    "{stem}.html",
    "{name}.xml",
    "{name}.hocr",
    "alto/{stem}.xml",
    "page/{stem}.xml",
)
_IMAGES = (
    ".tif",
    ".tiff",
    ".jp2",
    ".jpg",
    ".jpeg",
    ".png",
)  # any other file is opened, to see if it is a PDF
_NO_SUCH_FILE = (MISSING, *map(os.strerror, (errno.ENAMETOOLONG, errno.EISDIR, errno.ENOTDIR)))
_PARSING = threading.Lock()

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Delivery:
    """A file's words for one page, or what keeps them from being used."""

    file: str
    format: str = ""
    ocr: Ocr | None = None
    problem: str = ""


def deliveries(image: Location, row: Row, run: str) -> Iterator[Delivery]:
    """Best first, and only those with words or a problem. A file of many pages is kept for `run`."""
    stem, suffix = posixpath.splitext(image.name)
    index, count = row["source_page"] - 1, row["source_pages"] or 1
    readers: list[tuple[Location, Callable[[Location], tuple[str, Ocr] | None]]] = [
        (image.parent / name.format(stem=stem, name=image.name), partial(_from_file, index, count, run))
        for name in BESIDE
    ]
    if suffix.lower() not in _IMAGES:
        readers.append((image, partial(_from_pdf, index, count, row["source_stamp"], row["source_bytes"])))
    elif count == 1:  # as in an NDNP batch
        readers.append((image.parent / f"{stem}.pdf", partial(_from_pdf, 0, 1, None, 0)))
    refused = []
    for file, reader in readers:
        name = printable(str(file))
        try:
            if (found := reader(file)) and (found[1].words or found[1].unplaced):
                yield Delivery(name, *found)
        except Unreachable as error:
            if not any(cause in str(error) for cause in _NO_SUCH_FILE):
                refused.append(Delivery(name, problem=str(error)))
        except PageError as error:
            yield Delivery(name, problem=str(error))
    if len(refused) < len(BESIDE) // 2:  # or it is a bucket that may not be listed, where 403 means 404
        yield from refused


def _from_file(index: int, count: int, run: str, file: Location) -> tuple[str, Ocr] | None:
    if count == 1:
        format, pages = _pages(file)
    else:
        with _PARSING:  # or each thread would parse it for itself
            format, pages = _kept_pages(file, run)
    if format is None or not any(page.words or page.unplaced for page in pages):
        return None
    if len(pages) != count:
        raise PageError(f"it holds the text of {len(pages):,} pages, and the image file has {count:,}")
    return format, pages[index]


def _pages(file: Location) -> tuple[str | None, list[Ocr]]:
    data = read_file(file, MAX_BYTES + 1 if file.local else None)
    if not data.strip():
        raise PageError("it is empty")
    format = format_of(data)
    return format, parse(data, format) if format else []


_kept_pages = lru_cache(maxsize=2)(lambda file, run: _pages(file))


def _from_pdf(
    index: int, count: int, stamp: str | None, size: int | None, file: Location
) -> tuple[str, Ocr] | None:
    from broadsheet.archive.formats.pdf import Pdf
    from broadsheet.text.formats.pdf import pdf_words

    with open_source(file, stamp if count > 1 else None, (size or 0) > LARGE_BYTES, count) as document:
        if not isinstance(document, Pdf) or document.page_count != count:
            return None
        with document.damage_explained(), document.sheet(index) as sheet:
            return "pdf", pdf_words(sheet)
