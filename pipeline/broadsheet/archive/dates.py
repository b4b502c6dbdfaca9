"""Dates as people and spreadsheets write them, read as ISO text: 1914-08-05, 1914-08 or 1914."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from broadsheet.archive.months import folded, is_filler, month_of
from broadsheet.errors import UsageError

ORDERS = ("dmy", "mdy")
YEARS = range(1450, 2101)  # in which a number that stands alone may be a year
_DAY_ZERO = date(1899, 12, 30)  # of spreadsheets' serial numbers
_DISPUTED_SERIALS = range(61)  # Excel believes in 29 February 1900, and LibreOffice does not
_SERIAL = re.compile(r"-?\d{1,6}([.,]\d+)?")
_TIME = re.compile(
    r"(?<=\d)(t|,? +(at +)?)\d\d?:\d\d(:\d\d([.,]\d+)?)? *([ap]\.?m\.?)? *(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
)
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er|ten|ter|ste|de|e|o)\b")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")


class Reading(NamedTuple):
    """What a text may mean, with the day first and with the month first. Most texts mean one thing."""

    dmy: str | None = None
    mdy: str | None = None
    dotted: bool = False  # as 5.8.1914, which is day first wherever it is the custom
    short_year: bool = False


class DateColumn:
    """A column's dates, with what one value leaves open settled by the others or by `order`.

    `ambiguity` is a sentence on values that stay open, and `unread` an example of those that are no dates.
    """

    def __init__(self, values: Iterable[str | None], order: str | None = None) -> None:
        texts = sorted({value for value in values if value})
        readings = [_reading(text) for text in texts]
        shown = {o for r in readings for o in ORDERS if getattr(r, o) and not (r.dmy and r.mdy)}
        self._mixed = len(shown) > 1
        self.order = check_order(order) or (shown.pop() if len(shown) == 1 else None)
        serials = [int(day[:4]) for text in texts if (day := _serial(text)) and not _reading(text).dmy]
        self._serial_years = (min(serials), max(serials)) if serials else None
        self.ambiguity: str | None = None
        self.unread: str | None = None
        for text, reading in zip(texts, readings):
            if self.iso(text) is None:
                if reading.short_year or reading.dmy:
                    self.ambiguity = self.ambiguity or self._doubt(text, reading)
                else:
                    self.unread = self.unread or text

    def iso(self, text: str | None) -> str | None:
        """None if it is no date, or stays ambiguous."""
        if not text:
            return None
        dmy, mdy, dotted, _ = _reading(text)
        if dmy and mdy and dmy != mdy:
            order = self.order or ("dmy" if dotted and not self._mixed else "")
            return {"dmy": dmy, "mdy": mdy}.get(order)
        day = _serial(text)
        if day and dmy and len(dmy) == 4 and self._serial_years:  # 1914 is also the serial of a day in 1905
            first, last = self._serial_years
            return min(day, dmy, key=lambda iso: max(first - int(iso[:4]), int(iso[:4]) - last, 0))
        return dmy or mdy or day

    def _doubt(self, text: str, reading: Reading) -> str:
        if reading.short_year:
            return f"The date '{text}' does not say its century. Write years with four digits, and run again."
        why = "the other dates go both ways" if self._mixed else "no other date settles it"
        return (
            f"The date '{text}' is ambiguous: it may be {reading.dmy} or {reading.mdy}, and {why}. "
            "Run with --date-order dmy (day first) or mdy (month first); no page is segmented again."
        )


def read_date(text: str, order: str | None = None) -> str | None:
    """One date on its own. A number is never taken for a spreadsheet's serial."""
    return DateColumn([text], order).iso(text) if any(_reading(text)[:2]) else None


def span(iso: str) -> tuple[str, str]:
    """The first and the last day of a year, a month or a day."""
    if len(iso) == 4:
        return f"{iso}-01-01", f"{iso}-12-31"
    if len(iso) == 7:
        return f"{iso}-01", f"{iso}-{calendar.monthrange(int(iso[:4]), int(iso[5:]))[1]}"
    return iso, iso


def check_order(order: str | None) -> str | None:
    if order is None:
        return None
    letters = re.sub(r"([dmy])\1*[^a-z]*", r"\1", str(order).strip().lower())  # DD/MM/YYYY will do
    plain = {"day": "dmy", "mon": "mdy"}.get(letters[:3], letters)
    if plain not in ORDERS:
        raise UsageError(f"The date order '{order}' is not valid. Give dmy (day first) or mdy (month first).")
    return plain


def iso_date(year: int, month: int | None = None, day: int | None = None) -> str | None:
    """None if there is no such date."""
    try:
        whole = date(year, 1 if month is None else month, 1 if day is None else day).isoformat()
    except (ValueError, OverflowError):
        return None
    return whole[: 4 if month is None else 7 if day is None else 10] if year in YEARS else None


@lru_cache(maxsize=1024)
def _reading(text: str) -> Reading:
    if len(text) > 80:
        return Reading()
    plain = _ORDINAL.sub("", _TIME.sub("", folded(text).strip(" \t'\"[]")))
    if plain.startswith("-") or re.search(r"[?<>~]|\.\.", plain):
        return Reading()
    numbers, months = [], []
    for token in _TOKEN.findall(re.sub(r"^(\d{4})[.,]0$", r"\1", plain)):  # pandas writes a year as 1914.0
        if token.isdecimal():
            numbers.append(token)
        elif month := month_of(token):
            months.append(month)
        elif not is_filler(token):
            return Reading()
    if months:
        return (
            _with_month(numbers, months[-1]) if months[:-1] in ([], [3]) else Reading()
        )  # "mar." is Tuesday
    return _from_numbers(numbers, dotted=bool(re.search(r"\d\. ?\d\d?\.", plain)))


def _with_month(numbers: list[str], month: int) -> Reading:
    match [len(number) for number in numbers], [int(number) for number in numbers]:
        case [4], [year]:
            return _only(iso_date(year, month))
        case ([1 | 2, 4], [day, year]) | ([4, 1 | 2], [year, day]):
            return _only(iso_date(year, month, day))
        case [1 | 2, 2], _:
            return Reading(short_year=True)
    return Reading()


def _from_numbers(numbers: list[str], dotted: bool) -> Reading:
    if len(numbers) == 1 and len(digits := numbers[0]) in (6, 8):
        first = _from_numbers([part for part in (digits[:4], digits[4:6], digits[6:]) if part], False)
        if first.dmy or len(digits) == 6:
            return first
        numbers = [digits[:2], digits[2:4], digits[4:]]
    match [len(number) for number in numbers], [int(number) for number in numbers]:
        case [4], [year]:
            return _only(iso_date(year))
        case ([4, 1 | 2], [year, month]) | ([1 | 2, 4], [month, year]):
            return _only(iso_date(year, month or None))
        case [4, 1 | 2, 1 | 2], [year, month, day]:  # catalogues write 00 for what they do not know
            return _only(iso_date(year, month, day) if day else iso_date(year, month or None))
        case [1 | 2, 1 | 2, 4], [one, other, year]:
            return Reading(iso_date(year, other, one), iso_date(year, one, other), dotted)
        case [1 | 2, 1 | 2, 2], _:
            return Reading(short_year=True)
    return Reading()


def _only(iso: str | None) -> Reading:
    return Reading(iso, iso)


def _serial(text: str) -> str | None:
    if not _SERIAL.fullmatch(text := text.strip()):
        return None
    days = int(float(text.replace(",", ".")) // 1)
    if days in _DISPUTED_SERIALS or abs(days) > 200_000:
        return None
    day = _DAY_ZERO + timedelta(days)
    return iso_date(day.year, day.month, day.day)
