"""How far a `read` has come."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from broadsheet.execution.summary import Summary


@dataclass(frozen=True)
class ReadSummary(Summary):
    """As Summary, with what this `read` found. A page that came without text is done too."""

    sources: Mapping[str, int] = field(default_factory=dict, hash=False)  # pages done, by `text_source`
    words: int = 0
    words_lost: int = 0  # that had no box, or lay near no region
    doubtful: int = 0  # pages with `text_warnings`
    last_doubt: str | None = None  # "page_id: warnings" of the latest
