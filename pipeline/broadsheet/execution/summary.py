"""How far a run has come."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Summary:
    """Counts of the input's pages, during a run or at its end."""

    done: int = 0  # in this run
    failed: int = 0  # in this run
    skipped: int = 0  # done by an earlier run
    failed_before: int = 0  # failed in an earlier run, and not tried again
    total: int | None = None  # to do in this run; None while the input is still being listed
    seconds: float = 0  # since the cluster was ready
    cpu_seconds: float = 0  # spent on the pages by workers
    threads: int = 0  # that the cluster has at this moment
    last_error: str | None = None  # "page_id: cause" of the latest failure

    @property
    def ok(self) -> bool:
        """Whether no page has failed."""
        return not self.failed and not self.failed_before
