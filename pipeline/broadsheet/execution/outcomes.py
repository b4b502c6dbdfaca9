"""What a page's task gives back."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from broadsheet.execution.attempt import Attempt
from broadsheet.execution.plan import Work
from broadsheet.files.location import Location, StorageError
from broadsheet.store.records import Record, failed_record, source_columns
from broadsheet.texture.tiles import Tile

if TYPE_CHECKING:  # the driver imports this module, and should not wait for numba
    from broadsheet.methods.base import Sheet

_PIECE_BYTES = 1 << 20


@dataclass
class PageAttempt(Attempt):
    work: Work = field(kw_only=True)

    def failed(self) -> Record:
        """A decoder takes a disk's bad moment for damage, so that is checked before it costs a result."""
        work = self.work
        unreachable = self.unreachable or (
            work.replaces.finished and not _reads_through(work.source.location)
        )
        return _failed(work, self.error, self.seconds, unreachable)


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


class TooLarge:
    """A page in a batch needs tiles, and so a task of its own."""


def failure(work: Work, error: str) -> Record:
    """Of a page that hung or lost its process, for which the disk or the cluster may be to blame."""
    return _failed(work, error, 0, unreachable=True)


def _failed(work: Work, error: str, seconds: float, unreachable: bool) -> Record:
    record = failed_record(source_columns(work.source, work.index, work.page_count), error, seconds)
    return replace(record, unreachable=unreachable)


def _reads_through(file: Location) -> bool:
    """A file that is not on disk has come whole before any decoder sees it."""
    try:
        return not file.local or all(file.pieces(_PIECE_BYTES))
    except (OSError, StorageError):
        return False
