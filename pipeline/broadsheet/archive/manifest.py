"""A CSV manifest: an `image` or `path` column, and any others as the pages' metadata."""

import csv
import io
import os
import posixpath
import re
import shutil
import tempfile
import unicodedata
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from broadsheet.archive.source import Source
from broadsheet.errors import UsageError
from broadsheet.files.location import Location
from broadsheet.files.text import LEGACY, detect_encoding

SUFFIXES = (".csv", ".tsv")
_IMAGE_COLUMNS = ("image", "path")
_DELIMITERS = ",;\t|"
_ISO_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([ T].*)?)?)?")
_HEADER_LINES = 30  # a title and notes may stand above the header


def read_manifest(manifest: Location, date_order: str | None = None) -> Iterator[Source]:
    """A source for each row, without size or version. The whole file is checked before the first."""
    with tempfile.TemporaryFile() as copy:
        with manifest.explained("read"), manifest.fs.open(manifest.fs_path, "rb") as stream:
            shutil.copyfileobj(stream, copy)
        copy.seek(0)
        encoding = detect_encoding(iter(lambda: copy.read(1 << 20), b""), str(manifest))
        if encoding == LEGACY:
            warnings.warn(f"{manifest} is not UTF-8, so it is read as Windows-1252.", stacklevel=1)
        text = io.TextIOWrapper(copy, encoding, newline=None)
        dates = (metadata.get("date") for _, metadata in _rows(text, manifest))
        if odd := deque((date for date in dates if date and not _ISO_DATE.fullmatch(date)), maxlen=1):
            advice = "Dates are kept as written, and only YYYY-MM-DD can be queried by range."
            warnings.warn(f"{manifest} has the date '{odd[0]}'. {advice}", stacklevel=1)
        for image, metadata in _rows(text, manifest):
            yield _source(manifest.parent, image, metadata)


def _rows(text: io.TextIOWrapper, manifest: Location) -> Iterator[tuple[str, dict[str, str | None]]]:
    text.seek(0)
    head = list(islice(text, _HEADER_LINES))
    skipped, delimiter, columns = _header(head, manifest)
    image_column = next(name for name in _IMAGE_COLUMNS if name in columns)
    reader = csv.reader(
        chain(head[skipped + 1 :], text), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True
    )
    line = skipped + 2
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            where, line = f"{manifest}, line {line}", skipped + 2 + reader.line_num
            if not any(cells) or [_column_name(cell) for cell in cells] == columns:
                continue
            values = dict.fromkeys(filter(None, columns)) | {k: v for k, v in zip(columns, cells) if k and v}
            image = values.pop(image_column)
            if any(cells[len(columns) :]):
                raise UsageError(
                    f"{where} has more cells than the header. Quote cells that hold '{delimiter}'."
                )
            if not image:
                raise UsageError(f"{where} has nothing in its '{image_column}' column.")
            yield image, values
    except csv.Error as error:
        raise UsageError(
            f"{manifest}, line {line} is not valid CSV ({error}). Check its quotation marks."
        ) from None


def _header(lines: list[str], manifest: Location) -> tuple[int, str, list[str]]:
    """The header's line index, its delimiter and its column names."""
    for index, line in enumerate(lines):
        splits = {
            delimiter: [
                _column_name(cell)
                for cell in next(
                    csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"), []
                )
            ]
            for delimiter in _DELIMITERS
        }
        fitting = {key: names for key, names in splits.items() if set(names) & set(_IMAGE_COLUMNS)}
        if fitting:
            delimiter = max(fitting, key=lambda key: len(fitting[key]))
            columns = fitting[delimiter]
            if twice := [name for name, count in Counter(columns).items() if name and count > 1]:
                raise UsageError(f"{manifest} has two columns named '{twice[0]}'. Rename one.")
            # A lone column has no delimiter, and a comma in it is part of a name.
            return index, delimiter if len(columns) > 1 else "\0", columns
    raise UsageError(f"{manifest} has no column named 'image' or 'path' in its first {_HEADER_LINES} lines.")


def _column_name(cell: str) -> str:
    return cell.replace("\ufeff", "").strip().lower()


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
