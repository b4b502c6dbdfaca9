"""Conditions on `date`. A page matches if all the days that its date may mean lie in what is asked for.

A run stores dates as ISO text where it can. Ambiguous ones, and all of format 1's, are as they were written.
"""

import re
import threading
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.archive.dates import ORDERS, DateColumn, read_date, span
from broadsheet.errors import UsageError
from broadsheet.store.conditions import ANY_ENDING, Condition, as_text, choices_of, ends_of, on_column
from broadsheet.store.parts import conform
from broadsheet.store.reader import Catalog

_DATE = pa.schema([("date", pa.string())])
_ISO = re.compile(r"[12]\d{3}(-(0[1-9]|1[0-2])(-[0-3]\d)?)?")
_ISO_START = re.compile(r"\d{1,4}(-\d{0,2}){0,2}")  # as "191", for the 1910s
_READING = threading.Lock()


@dataclass
class StoredDates:
    """A store's `date` column. It is read whole only if a date is met that is not ISO text."""

    catalog: Catalog
    _whole: tuple[set[str], DateColumn] | None = field(default=None, repr=False)

    def iso(self, text: str) -> str | None:
        """None if it is no date, or is ambiguous."""
        return text if _ISO.fullmatch(text) else self._column(text).iso(text)

    def certain_iso(self, text: str) -> str | None:
        """As `iso`, but raises for an ambiguous date, which a query could only guess at."""
        if (iso := self.iso(text)) is None and DateColumn([text]).unread is None:
            raise UsageError(
                f"The dates of {self.catalog.store} cannot be queried. {self._column(text).ambiguity}"
            )
        return iso

    def holds(self, text: str) -> bool:
        return text in self.whole()[0]

    def _column(self, text: str) -> DateColumn:
        values, column = self.whole()
        if text not in values:  # a run has added it since
            self._whole = {*values, text}, DateColumn({*values, text})
            return self._whole[1]
        return column

    def whole(self) -> tuple[set[str], DateColumn]:
        """The distinct values, and what they mean."""
        with _READING:
            if self._whole is None:
                parts = self.catalog.each_part(lambda part: conform(part.read("pages", ["date"]), _DATE))
                values = {text for rows in parts for text in rows["date"].unique().to_pylist() if text}
                self._whole = values, DateColumn(values)
            return self._whole


@dataclass(frozen=True)
class Dated:
    spans: tuple[tuple[str, str], ...]  # each a first and a last day, or the start of one
    as_written: frozenset[str]  # what is asked for that is no date, such as "undated"
    stored: StoredDates
    columns: tuple[str] = ("date",)
    _verdicts: dict[str, bool] = field(default_factory=dict, repr=False)

    def holds(self, rows: pa.Table) -> pa.ChunkedArray:
        texts = [text for text in rows["date"].unique().to_numpy(zero_copy_only=False) if text]
        self._verdicts.update({text: self._takes(text) for text in texts if text not in self._verdicts})
        return pc.is_in(rows["date"], pa.array(list(filter(self._verdicts.get, texts)), pa.string()))

    def _takes(self, text: str) -> bool:
        if text in self.as_written:
            return True
        if not self.spans or (iso := self.stored.certain_iso(text)) is None:
            return False
        first, last = span(iso)
        return any(low <= first and last <= high + ANY_ENDING for low, high in self.spans)


def on_date(catalog: Catalog, value: Any) -> Condition | None:
    """`value` is a year, a month or a day, a list of them, or a (low, high) tuple with None for no end."""
    stored = StoredDates(catalog)
    if value is None:
        return on_column(_DATE.field(0), None)
    if isinstance(value, tuple):
        low, high = ("" if end is None else _end(_spelt(end)) for end in ends_of("date", value))
        if low and high and low > high + ANY_ENDING:
            raise UsageError(f"The dates {low} to {high} run backwards. Give the earlier first.")
        return Dated(((low, high),), frozenset(), stored) if low or high else None
    asked = {text: read_date(text) for text in map(_spelt, choices_of(value))}
    as_written = frozenset(text for text, iso in asked.items() if iso is None)
    for text in sorted(as_written):
        if not stored.holds(text):
            raise _no_date(text)
    return Dated(tuple(span(iso) for iso in asked.values() if iso), as_written, stored)


def _spelt(value: Any) -> str:
    year = isinstance(value, Real) and float(value).is_integer()
    return f"{int(float(value)):04d}" if year else as_text(value).strip()


def _end(text: str) -> str:
    if iso := read_date(text):
        return iso
    if _ISO_START.fullmatch(text) and not all(read_date(text, order) for order in ORDERS):
        return text
    raise _no_date(text)


def _no_date(text: str) -> UsageError:
    readings = [read_date(text, order) for order in ORDERS]
    fault = f"may be {readings[0]} or {readings[1]}" if all(readings) else "is not a date"
    return UsageError(f"'{text}' {fault}. Write a year, a month or a day, as 1914, 1914-08 or 1914-08-05.")
