"""Conditions on a catalog's rows. No value is parsed as code."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import reduce
from numbers import Real
from typing import Any, Protocol

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.errors import UsageError

ANY_ENDING = "\U0010ffff"  # sorts after whatever may follow a prefix
MEASURES = ("area", "share", "confidence", "width", "height")
STORY_KIND = "story_kind"  # no column of the store: it is looked up for each region when needed
_SIDES = {"width": ("x1", "x0"), "height": ("y1", "y0")}
_LEADING_NUMBER = r"^\s*(?P<number>-?\d+(?:\.\d+)?)"


class Condition(Protocol):
    @property
    def columns(self) -> tuple[str, ...]: ...

    def holds(self, rows: pa.Table) -> pa.ChunkedArray:
        """For each row; null counts as false."""


@dataclass(frozen=True)
class OneOf:
    """One of the `columns` has one of the `values`."""

    columns: tuple[str, ...]
    values: pa.Array

    def holds(self, rows: pa.Table) -> pa.ChunkedArray:
        return reduce(pc.or_, (is_in(rows[name], self.values) for name in self.columns))


@dataclass(frozen=True)
class IsNull:
    columns: tuple[str]

    def holds(self, rows: pa.Table) -> pa.ChunkedArray:
        return pc.is_null(rows[self.columns[0]])


@dataclass(frozen=True)
class Between:
    """A column, or the first of two less the second, lies from `low` to `high`; None is no end."""

    columns: tuple[str, ...]
    low: Any
    high: Any

    def holds(self, rows: pa.Table) -> pa.ChunkedArray:
        values = reduce(pc.subtract, (rows[name] for name in self.columns))
        if values.type == pa.string() and float in (type(self.low), type(self.high)):
            numbers = pc.extract_regex(values, pattern=_LEADING_NUMBER)  # as text, "10" would precede "9"
            values = pc.struct_field(numbers, indices=[0]).cast(pa.float64())
        ends = ((pc.greater_equal, self.low), (pc.less_equal, self.high))
        return reduce(pc.and_, (compare(values, end) for compare, end in ends if end is not None))


def is_in(cells: pa.ChunkedArray, values: pa.Array) -> pa.ChunkedArray:
    """As Arrow's own, but a dictionary's values are looked up only once."""
    if not pa.types.is_dictionary(cells.type):
        return pc.is_in(cells, values)
    chunks = [
        pc.is_in(chunk.dictionary, values).take(chunk.indices).fill_null(False) for chunk in cells.chunks
    ]
    return pa.chunked_array(chunks, pa.bool_())


def columns_of(conditions: Iterable[Condition]) -> list[str]:
    return list(dict.fromkeys(name for condition in conditions for name in condition.columns))


def choices_of(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)


def ends_of(name: str, value: tuple[Any, ...]) -> tuple[Any, Any]:
    if len(value) != 2:
        raise UsageError(
            f"A tuple is a range, (low, high). To match several values of '{name}', give a list."
        )
    return value[0], value[1]


def on_column(column: pa.Field, value: Any) -> Condition | None:
    """The column equals a value, is in a list, or lies in a (low, high) tuple with None for no end."""
    text = column.type == pa.string()
    if value is None:
        return IsNull((column.name,))
    if pa.types.is_list(column.type):
        raise UsageError(f"The column '{column.name}' holds outlines, and cannot be filtered by.")
    if not isinstance(value, tuple):
        choices = choices_of(value)
        typed = [_typed(column, choice) for choice in choices]
        typed += [other for choice in choices for other in _other_spellings(choice)] if text else []
        return OneOf((column.name,), pa.array(typed, pa.string() if text else pa.float64()))
    if not (given := [end for end in ends_of(column.name, value) if end is not None]):
        return None
    numbers = all(isinstance(end, Real) for end in given)
    low, high = (None if end is None else float(end) if numbers else _typed(column, end) for end in value)
    return Between((column.name,), low, high + ANY_ENDING if isinstance(high, str) else high)


def on_measure(name: str, value: Any) -> Condition:
    """`name` is `min_` or `max_` and one of MEASURES."""
    end, _, measure = name.partition("_")
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number, not {value!r}.") from None
    if measure in ("share", "confidence") and not 0 <= number <= 1:
        raise UsageError(f"{name} runs from 0 to 1, so it cannot be {value}.")
    columns = _SIDES.get(measure, (measure,))
    return Between(columns, number, None) if end == "min" else Between(columns, None, number)


def as_text(value: Any) -> str:
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)


def _other_spellings(value: Any) -> list[str]:
    """A manifest's cells stay text, where pandas writes the number 1 as "1.0" and people as "01"."""
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        number = int(float(value))
        return [f"{number}.0", *(f"{number:0{width}d}" for width in range(1, 7))]
    return [f"{value}.0"] if isinstance(value, str) and value.isdecimal() else []


def _typed(column: pa.Field, value: Any) -> str | float:
    if column.type == pa.string():
        return as_text(value)
    try:
        return float(value)
    except (TypeError, ValueError):
        raise UsageError(f"The column '{column.name}' holds numbers, and '{value}' is not one.") from None
