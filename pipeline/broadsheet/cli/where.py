"""`--where`: page filters as they are typed."""

import re
from typing import Annotated, Any

from broadsheet.cli.options import option
from broadsheet.errors import UsageError

_RANGE = re.compile(r"([\d.-]*\d)?\.\.(-?\d[\d.-]*)?")  # of numbers, since a title may hold dots
_DATE_RANGE = re.compile(r"(.*[^\s.])?\s*\.\.\s*(.+)?")

Where = Annotated[list[str] | None, option("COLUMN=VALUE", "Only such pages; VALUE may be LOW..HIGH.")]


def conditions(wheres: list[str]) -> dict[str, Any]:
    """The keywords for `query`. Several values of one column mean any of them."""
    found: dict[str, Any] = {}
    for where in wheres:
        column, equals, value = where.partition("=")
        if not equals:
            raise UsageError(f"--where takes COLUMN=VALUE or COLUMN=LOW..HIGH, not '{where}'.")
        column = column.strip()
        span = (_DATE_RANGE if column == "date" else _RANGE).fullmatch(value)
        if column in found and (span or isinstance(found[column], tuple)):
            raise UsageError(
                f"--where gives '{column}' a range and something else. Give one range, or single values."
            )
        if span:
            numeric = column != "date" and all(
                re.fullmatch(r"-?\d+(\.\d+)?", end) for end in span.groups() if end
            )
            found[column] = tuple(float(end) if end and numeric else end for end in span.groups())
        else:
            found.setdefault(column, []).append(value)
    return found
