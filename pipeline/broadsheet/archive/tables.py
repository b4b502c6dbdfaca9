"""A manifest's tables as rows of text, from CSV or a workbook."""

import csv
import io
import pickle
import re
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, time
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from broadsheet.errors import UsageError
from broadsheet.files.text import LEGACY, SPACES, check_no_nul, detect_encoding, plain_text

# The first of these that a table has names its images. Spaces, `_` and `-` in a name do not count.
IMAGE_COLUMNS = ("image", "path", "filepath", "imagepath", "filename", "file", "imagefile", "imagefilename")
MAX_WORKBOOK_BYTES = 1 << 30  # unpacked; a full sheet of ten columns has about half as much
_DELIMITERS = ",;\t|"
_HEADER_LINES = 30  # a title and notes may stand above the header
_FILE_NAME = re.compile(r"\S\.[a-z][a-z\d]{1,3}$", re.IGNORECASE)
_NO_HEADER = (
    f"has no column named 'image' or 'path' (or 'filename' or 'file') in its first {_HEADER_LINES} lines."
)

Cells = list[str]


class Table(NamedTuple):
    columns: list[str]
    rows: Callable[[], Iterator[tuple[str, Cells]]]  # each with where it stands; can be called again
    delimiter: str = ""


def column_name(cell: str) -> str:
    return plain_text(cell).lower()


def image_column(columns: list[str]) -> int | None:
    bare = [re.sub(r"[-_ ]", "", name) for name in columns]
    return next((bare.index(name) for name in IMAGE_COLUMNS if name in bare), None)


@contextmanager
def tables_in(file: IO[bytes], name: str) -> Iterator[list[Table]]:
    """The file's content, not its name, says what it is."""
    file.seek(0)
    signature = file.read(4)
    if signature == b"\xd0\xcf\x11\xe0":
        raise UsageError(f"{name} is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
    if signature != b"PK\3\4":
        yield [_text_table(file, name)]
        return
    with tempfile.TemporaryFile() as spool:
        yield _sheet_tables(file, name, spool)


def _text_table(file: IO[bytes], name: str) -> Table:
    file.seek(0)
    encoding = detect_encoding(iter(lambda: file.read(1 << 20), b""), name)
    if encoding == LEGACY:
        warnings.warn(f"{name} is not UTF-8, so it is read as Windows-1252.", stacklevel=1)

    def lines(skipped: int) -> Iterator[str]:
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, newline=None)
        try:
            for number, line in islice(enumerate(text, 1), skipped, None):
                check_no_nul(line, name, number)
                yield "\n" if line.startswith("```") else line
        finally:
            with suppress(ValueError):  # the file is closed already, if an error has ended the reading
                text.detach()

    head = list(islice(lines(0), _HEADER_LINES + 1))
    splits = {mark: [_split(line, mark) for line in head] for mark in _DELIMITERS}
    headers = {mark: index for mark, rows in splits.items() if (index := _header(rows)) is not None}
    if headers:
        mark = max(headers, key=lambda mark: len(splits[mark][headers[mark]]))
        skipped, columns = headers[mark] + 1, _columns(splits[mark][headers[mark]], name)
    elif _is_bare_list(head):
        skipped, columns = 0, ["image"]
    else:
        raise UsageError(f"{name} {_NO_HEADER}")
    delimiter = mark if len(columns) > 1 else "\0"  # in a lone column, a comma is part of a name

    def rows() -> Iterator[tuple[str, Cells]]:
        reader, line = _reader(lines(skipped), delimiter, strict=True), skipped + 1
        try:
            for cells in reader:
                yield f"{name}, line {line}", cells
                line = skipped + 1 + reader.line_num
        except csv.Error as error:
            raise UsageError(
                f"{name}, line {line} is not valid CSV ({error}). Check its quotation marks."
            ) from None

    return Table(columns, rows, delimiter)


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    """Spaces around a quoted cell are no part of it."""
    edge = re.escape(delimiter)
    padding = re.compile(rf'(?:^|(?<={edge}))[ {SPACES}]+(?=")|(?<=")[ {SPACES}]+(?={edge}|$)')
    tidy = (padding.sub("", line) if '"' in line else line for line in lines)
    return csv.reader(tidy, delimiter=delimiter, strict=strict)


def _split(line: str, delimiter: str) -> Cells:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return []


def _is_bare_list(lines: list[str]) -> bool:
    """As `ls` and `find` write one."""
    names = [name for line in lines if (name := plain_text(line).strip('"'))]
    return bool(names) and all(map(_FILE_NAME.search, names))


def _header(rows: list[Cells]) -> int | None:
    """Notes above the table may say "File" too, so a row that stands over a file's name comes first."""
    filled = [(index, [*map(column_name, row)]) for index, row in enumerate(rows) if "".join(row).strip()]
    candidates = [
        (not _FILE_NAME.search("".join(below[column : column + 1])), index)
        for (index, names), (_, below) in zip(filled, [*filled[1:], (0, [])])
        if (column := image_column(names)) is not None and index < _HEADER_LINES
    ]
    return min(candidates)[1] if candidates else None


def _columns(cells: Cells, name: str) -> list[str]:
    columns = list(map(column_name, cells))
    if twice := [column for column, count in Counter(columns).items() if column and count > 1]:
        raise UsageError(f"{name} has two columns named '{twice[0]}'. Rename one.")
    return columns


def _sheet_tables(file: IO[bytes], name: str, spool: IO[bytes]) -> list[Table]:
    """Every visible sheet that has an image column. A workbook is slow to parse, so its rows are spooled."""
    import openpyxl

    tables = []
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > MAX_WORKBOOK_BYTES:
            raise UsageError(f"{name} unpacks to more than the limit of 1 GiB. Save it as CSV.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it drops
            with closing(
                openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            ) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # some writers declare one cell, whatever the sheet holds
                    rows = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True))
                    if sheet.sheet_state == "visible":
                        tables += _spooled_table(rows, f"{name}, sheet '{sheet.title}'", spool)
    except (UsageError, MemoryError):
        raise
    except Exception as error:  # the parser signals a bad file with every kind of exception
        raise UsageError(
            f"{name} is not an .xlsx workbook, or is damaged ({error}). Save it as .xlsx or CSV."
        ) from None
    if not tables:
        raise UsageError(f"{name} {_NO_HEADER}")
    return tables


def _spooled_table(rows: Iterator[Cells], name: str, spool: IO[bytes]) -> list[Table]:
    head = list(islice(rows, _HEADER_LINES + 1))
    if (header := _header(head)) is None:
        return []
    start, count, columns = spool.tell(), 0, _columns(head[header], name)
    for number, cells in enumerate(chain(head[header + 1 :], rows), header + 2):
        if any(cells := cells[: len(columns)]):  # in a grid, a note beside the table shifts nothing
            check_no_nul("".join(cells).replace("\n", ""), name, number, "row")
            pickle.dump((f"{name}, row {number}", cells), spool)
            count += 1

    def again() -> Iterator[tuple[str, Cells]]:
        spool.seek(start)
        return (pickle.load(spool) for _ in range(count))

    return [Table(columns, again)]


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"  # as a spreadsheet shows it
    text = "" if value is None else str(value)
    return re.sub(r"_x(00[01][\dA-F])_", lambda escape: chr(int(escape[1], 16)), text)
