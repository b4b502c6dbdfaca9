"""What a user asks of training, whichever the method."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Progress = Callable[[int, int, str], None]  # finished, total, and words


@dataclass(frozen=True)
class Request:
    seed: int = 0
    progress: Progress = lambda finished, total, words: None
    # The rest is for `refined` alone.
    checkpoint: Path = Path("training.checkpoint")
    steps: int | None = None
    start_from: bytes | None = None  # a model to fine-tune; None starts from scratch
    pretrained: Path | None = None
