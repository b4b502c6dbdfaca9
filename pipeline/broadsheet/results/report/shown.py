"""A page as the report names it and files it."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from broadsheet.archive.dates import DateColumn
from broadsheet.results.issues import given_number, page_order
from broadsheet.results.page import Page
from broadsheet.results.upright import Upright


@dataclass(frozen=True)
class Shown:
    name: str  # of its files
    page: Page
    date: str  # as ISO text; "" if it has none, or none that is sure

    @property
    def title(self) -> str:
        return _title(self.page)

    @property
    def place(self) -> str:
        """Such as "5 August 1914, page 2"; "" if neither is known."""
        date = spelt(self.date) if self.date else str(self.page.info.get("date") or "")
        number = given_number(self.page.info) if date or self.title else None
        return ", ".join(filter(None, [date, "" if number is None else f"page {number}"]))

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.place}" if self.title and self.place else self.page.page_id

    @property
    def metadata(self) -> dict[str, Any]:
        return {name: value for name, value in self.page.metadata.items() if value is not None}

    @property
    def upright(self) -> Upright:
        return Upright(self.page.width, self.page.height, self.page.orientation)


def by_title_and_date(pages: Iterable[Page]) -> list[Shown]:
    written = {page: str(page.info.get("date") or "") for page in pages}
    column = DateColumn(written.values())
    dates = {page: column.iso(text) or "" for page, text in written.items()}

    def rank(page: Page) -> tuple[str, ...]:
        apart = written[page] if _title(page) else page.page_id.rpartition("/")[0]  # like-numbered pages
        return _title(page), dates[page], apart, str(page.info.get("edition") or ""), page_order(page.info)

    return [
        Shown(f"{number:04d}", page, dates[page]) for number, page in enumerate(sorted(dates, key=rank), 1)
    ]


def date_choices(shown: Iterable[Shown]) -> dict[str, str]:
    """Each date with its label, and above them each year and month that takes in more than one."""
    dates = {one.date for one in shown if one.date}
    below: dict[str, set[str]] = {}
    for date in dates:
        for wider, narrower in ((date[:4], date[:7]), (date[:7], date)):
            below.setdefault(wider, set()).add(narrower)
    wide = {date for date, narrower in below.items() if len(narrower) > 1}
    return {date: f"All of {spelt(date)}" if date in wide else spelt(date) for date in sorted(dates | wide)}


def spelt(iso: str) -> str:
    year, month, day = (*map(int, iso.split("-")), 0, 0)[:3]
    return " ".join(str(part) for part in (day, calendar.month_name[month], year) if part)


def _title(page: Page) -> str:
    return str(page.info.get("title") or "")
