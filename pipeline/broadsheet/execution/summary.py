"""How far a run has come."""

from collections.abc import Mapping
from dataclasses import dataclass, field

_SUFFIXES_SHOWN = 8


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
    updated: int = 0  # of the skipped, those that were given new metadata; known at the end
    # Files that are not pages, by suffix; known at the end.
    passed_over: Mapping[str, int] = field(default_factory=dict, hash=False)

    @property
    def ok(self) -> bool:
        """Whether no page has failed."""
        return not self.failed and not self.failed_before


def passed_over_in_words(counts: Mapping[str, int]) -> str:
    """Such as "120 .xml, 2 .txt", the commonest first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    words = [f"{number:,} {suffix}" for suffix, number in ranked[:_SUFFIXES_SHOWN]]
    rest = sum(number for _, number in ranked[_SUFFIXES_SHOWN:])
    return ", ".join(words + [f"{rest:,} with other suffixes"] * bool(rest))
