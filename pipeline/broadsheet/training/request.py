"""What a user asks of training, whichever the method."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from broadsheet.evaluation.truth import TruthPage

Progress = Callable[[int, int, str], None]  # finished, total, and words


@dataclass(frozen=True)
class Request:
    method: str
    seed: int = 0
    progress: Progress = lambda finished, total, words: None
    continuous: bool = False  # for `dct-bayes`
    # The rest is for `refined` alone.
    checkpoint: Path = Path("training.checkpoint")
    steps: int | None = None
    start_from: bytes | None = None  # a model to fine-tune; None starts from scratch
    pretrained: Path | None = None


def reading(pages: Sequence[TruthPage], request: Request) -> Iterator[TruthPage]:
    for finished, page in enumerate(pages, 1):
        yield page
        request.progress(finished, len(pages), f"{finished} of {len(pages)} pages read")
