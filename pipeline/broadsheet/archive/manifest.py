"""A manifest: a column that names images, and any others as the pages' metadata."""

import os
import posixpath
import re
import tempfile
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import replace

from broadsheet.archive.dates import DateColumn
from broadsheet.archive.listing import describe
from broadsheet.archive.reach import MISSING, reaching
from broadsheet.archive.source import Source
from broadsheet.archive.tables import Table, column_name, image_column, tables_in
from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.files.text import plain_text

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")  # the last two are refused by name
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_UNIT = re.compile(r"\(.*\)|\[.*\]")  # in a row of them, below the header

Row = tuple[str, dict[str, str | None]]  # the image as written, and the other cells by column


def read_manifest(manifest: Location, date_order: str | None = None) -> Iterator[Source]:
    """A source for each row, without size or version. The whole file is checked before the first."""
    folder = Location(manifest.protocol, manifest.path, manifest.options).parent  # not bound to any bundle
    with tempfile.TemporaryFile() as copy:
        try:
            with reaching():
                copy.writelines(manifest.pieces(16 << 20))
        except PageError as error:
            raise UsageError(f"The manifest {manifest} cannot be used: {error}.") from None
        with tables_in(copy, str(manifest)) as tables:
            dates = DateColumn(
                (cells.get("date") for table in tables for _, cells in _rows(table)), date_order
            )
            if dates.ambiguity:
                warnings.warn(f"{manifest}: {dates.ambiguity}", stacklevel=1)
            if dates.unread:
                kept = "It is kept as written, and no query by date will find its page."
                warnings.warn(f"{manifest} has '{dates.unread}' as a date. {kept}", stacklevel=1)
            for table in tables:
                for image, cells in _rows(table):
                    if iso := dates.iso(cells.get("date")):
                        cells["date"] = iso
                    yield _as_spelt(folder, image, cells)


def _rows(table: Table) -> Iterator[Row]:
    columns = table.columns
    at = image_column(columns) or 0
    for where, written in table.rows():
        cells = [plain_text(cell) for cell in written]
        image = "".join(cells[at : at + 1])
        if not any(cells) or (image.lower() == columns[at] and [*map(column_name, cells)] == columns):
            continue
        if _TOTAL.fullmatch(next(filter(None, cells))) and not re.search(r"[./\\]\w*[^\W\d]", image):
            continue
        if not image and all(_UNIT.fullmatch(cell) for cell in cells if cell):
            continue
        if any(cells[len(columns) :]):
            raise UsageError(
                f"{where} has more cells than the header. Quote cells that hold '{table.delimiter}'."
            )
        if not image:
            raise UsageError(f"{where} has nothing in its '{columns[at]}' column.")
        values = dict.fromkeys(filter(None, columns)) | {k: v for k, v in zip(columns, cells) if k and v}
        del values[columns[at]]
        yield written[at].strip(), values


def _as_spelt(folder: Location, image: str, metadata: dict[str, str | None]) -> Source:
    """An odd space or accent is a slip, unless the file's name has it too."""
    source = _source(folder, image, metadata)
    if (plain := plain_text(image)) == image or describe(source).problem != MISSING:
        return source
    return replace(_source(folder, plain, metadata), aliases=(source.name,))


def _source(folder: Location, image: str, metadata: dict[str, str | None]) -> Source:
    image = image.replace("\\", "/")
    if "://" in image:
        location = Location.of(image, folder.options)
    elif folder.local:
        absolute = re.match(r"/|[A-Za-z]:/", image)
        location = replace(
            folder, path=_as_on_disk(posixpath.normpath(image if absolute else (folder / image).path))
        )
    else:
        location = replace(folder, path=posixpath.normpath((folder / image).path))
    related = location.protocol == folder.protocol and not ("://" in image or image.startswith("/"))
    inside = str(location).startswith(str(folder / ""))
    name = posixpath.relpath(f"/{location.path}", f"/{folder.path}") if related or inside else str(location)
    return Source(name, location, metadata=metadata)


def _as_on_disk(path: str) -> str:
    """macOS and Windows spell accented letters differently; a manifest may come from either."""
    if path.isascii():
        return path
    spellings = (path, unicodedata.normalize("NFC", path), unicodedata.normalize("NFD", path))
    return next(filter(os.path.exists, spellings), path)
