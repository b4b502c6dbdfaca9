"""Which issue a page belongs to, and its number there."""

import posixpath
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from broadsheet.archive.dates import DateColumn
from broadsheet.store.records import source_name

Row = Mapping[str, Any]

_NUMBER_COLUMNS = ("sequence", "page")  # NDNP's, and the usual one in a manifest
ISSUE_COLUMNS = (
    "page_id",
    "source_page",
    "source_pages",
    "title",
    "lccn",
    "date",
    "edition",
    *_NUMBER_COLUMNS,
)


class Issue(NamedTuple):
    """The pages of one title, day and edition. Without a day, a file of several pages, or else a folder."""

    kind: Literal["issue", "file", "folder"]
    name: str  # the title, or the path
    date: str = ""
    edition: str = ""


def issue_of(page: Row) -> Issue:
    file, several = source_name(page["page_id"], page["source_pages"]), (page["source_pages"] or 1) > 1
    folder, date = posixpath.dirname(file), str(page.get("date") or "")
    if _is_day(date):
        name = page.get("lccn") or page.get("title") or (file if several else folder)
        return Issue("issue", str(name), date, str(page.get("edition") or ""))
    return Issue("file", file) if several else Issue("folder", folder)


def given_number(page: Row) -> int | None:
    """The page's number in its issue, if its file or its metadata says."""
    if (page["source_pages"] or 1) > 1:
        return page["source_page"]
    cells = (str(page.get(name)).strip().removesuffix(".0") for name in _NUMBER_COLUMNS)
    return next((int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,9}", cell)), None)


def page_order(page: Row) -> str:
    """Sorts an issue's pages: by their numbers, and then by name, with `9.jpg` before `10.jpg`."""
    number = given_number(page) if (page["source_pages"] or 1) == 1 else None
    name = f"{'~' if number is None else number} {page['page_id']}"
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name)


@lru_cache(maxsize=4096)
def _is_day(date: str) -> bool:
    """One that is ambiguous still tells its issue from the others."""
    column = DateColumn([date])
    return column.ambiguity is not None or len(column.iso(date) or "") == len("1914-08-05")
