"""What a page's task gives back."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from broadsheet.execution.attempt import Attempt
from broadsheet.execution.plan import Work
from broadsheet.store.records import Record, failed_record, source_columns
from broadsheet.texture.tiles import Tile

if TYPE_CHECKING:  # the driver imports this module, and should not wait for numba
    from broadsheet.methods.base import Sheet


@dataclass
class PageAttempt(Attempt):
    work: Work = field(kw_only=True)

    def failed(self) -> Record:
        return replace(failure(self.work, self.error, self.seconds), unreachable=self.unreachable)


@dataclass(frozen=True)
class ManyPages:
    """A file holds several pages; each becomes a task of its own."""

    count: int


@dataclass(frozen=True)
class LargePage:
    """A decoded page that waits on its worker for tile tasks. The driver sees only its type."""

    attempt: PageAttempt
    sheet: "Sheet"
    grid: list[list[Tile]]

    def __sizeof__(self) -> int:  # tells Dask what moving it would cost
        return self.sheet.grey.nbytes


def failure(work: Work, error: str, seconds: float = 0) -> Record:
    return failed_record(source_columns(work.source, work.index, work.page_count), error, seconds)
