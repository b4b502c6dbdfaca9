"""A page's date from the names of its file and folders, where they hold one plainly."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import lru_cache

from broadsheet.archive.dates import iso_date, read_date
from broadsheet.archive.months import folded, month_of
from broadsheet.archive.source import Source
from broadsheet.files.location import Location

_FIRST_YEAR = 1600  # newspapers begin in 1605
_YEAR = r"(?:1[6-9]|20)\d\d"
_HAS_YEAR = re.compile(_YEAR)
_WORD = r"[^\W\d_]{3,10}"
_GAP = r"[-_., ]{0,2}"
_NTH = r"\d\d?(?:st|nd|rd|th|er)?"
# Cameras and scanners name a file after the day that they made it.
_STAMPED = re.compile(
    r"\b(img|dsc|pxl|scan|scanned|screenshot)[-_ ]?20\d\d[-_.\d t]*"
    r"|20\d\d[-_]?\d\d[-_]?\d\d[-_ t]\d\d[-_.:]?\d\d[-_.:]?\d\d(?!\d)",
    re.IGNORECASE,
)
_DAYS = [
    re.compile(rf"(?<!\d)(?=({form})(?!\d))", re.IGNORECASE)
    for form in (
        rf"{_YEAR}(?P<gap>[-_. ]?)\d\d(?P=gap)\d\d",
        rf"{_YEAR}(?P<gap>[-.])\d\d?(?P=gap)\d\d?",
        rf"{_YEAR}/\d\d[-/]?\d\d(?=/)",
        rf"{_YEAR}[-/]\d\d/\d\d(?=/)",
        rf"{_YEAR}[-_/ ]{_WORD}[-_/ ]\d\d?(?=/)",
        rf"{_YEAR}-{_WORD}-\d\d?",
        rf"{_NTH}{_GAP}{_WORD}{_GAP}{_YEAR}",
        rf"(?<![^\W\d_]){_WORD}{_GAP}{_NTH}[-_., ]{{1,2}}{_YEAR}",
        rf"\d\d?(?P<gap>[-_.])\d\d?(?P=gap){_YEAR}",  # last, as `_is_ambiguous` expects
    )
]
_ISSUE = re.compile(rf"(?:^|/)({_YEAR}\d{{4}})0\d(?=/)")  # NDNP's date and edition
_MONTHS = re.compile(
    rf"(?<!\d)(?=({_YEAR}-\d\d(?![-.]?\d)|(?<![^/]){_YEAR}[/_]\d\d(?=/)|{_YEAR}[-_/ ]{_WORD}(?![^\W\d_])"
    rf"|(?<![^\W\d_]){_WORD}[-_ ]{_YEAR}(?!\d)))"
)
_YEAR_FOLDER = re.compile(rf"(?:^|/)({_YEAR})(?=/)")


def dated(sources: Iterable[Source], root: Location, order: str | None) -> Iterator[Source]:
    """The sources, with the date in its path for each that has none."""
    warned = False
    for source in sources:
        found = None if source.metadata.get("date") else date_in_path(root.path, source.name, order)
        if not (found or warned or source.metadata.get("date")) and _is_ambiguous(source.name):
            advice = "Give --date-order dmy (day first) or mdy (month first)."
            warnings.warn(
                f"The date in '{source.name}' is ambiguous, so it is left out. {advice}", stacklevel=1
            )
            warned = True
        yield replace(source, metadata={**source.metadata, "date": found}) if found else source


def date_in_path(folder: str, name: str, order: str | None = None) -> str | None:
    """The most exact date in `name`, a path below `folder`; of several, the one nearest the file.

    The folder's own name counts too, and those above it while they spell a date with it (`1914/08/05`).
    """
    below, _, file = name.rpartition("/")
    return _date_in(folder, name if _HAS_YEAR.search(file) else f"{below}/", order)


@lru_cache(maxsize=16)  # most files have no date of their own, and share their folder's
def _date_in(folder: str, name: str, order: str | None) -> str | None:
    *above, last = folder.split("/")
    while above and re.fullmatch(r"\d\d(/\d\d)?", last):
        last = f"{above.pop()}/{last}"
    path = f"{last}/{name}"
    path = _STAMPED.sub("", path)
    for patterns in ([*_DAYS, _ISSUE], [_MONTHS], [_YEAR_FOLDER]):
        found = [(m.start(1), m[1]) for pattern in patterns for m in pattern.finditer(path)]
        # Within one name the first is taken: it opens a range of dates.
        for _, text in sorted(found, key=lambda one: (-path.count("/", 0, one[0]), one[0])):
            if iso := _plain(text, order):
                return iso
    return None


def _is_ambiguous(name: str) -> bool:
    matches = _DAYS[-1].finditer(name) if _HAS_YEAR.search(name) else ()
    return any(read_date(match[1], "dmy") for match in matches)


def _plain(text: str, order: str | None) -> str | None:
    if not all(map(month_of, re.findall(_WORD, folded(text)))):
        return None  # "Sun 1914" is a title, not a weekday
    if re.fullmatch(r"\d{4}/\d{4}", text):
        text = text.replace("/", "")
    if re.fullmatch(r"\d{8}", text):
        iso = iso_date(int(text[:4]), int(text[4:6]), int(text[6:]))
    else:
        iso = read_date(text, order)
    return iso if iso and _FIRST_YEAR <= int(iso[:4]) <= date.today().year else None
