"""What every task of a run needs. It travels with each, so it is small."""

import os
import socket
import uuid
from dataclasses import dataclass, field

from broadsheet.files.location import Location
from broadsheet.methods.models import ModelFile
from broadsheet.settings import Settings
from broadsheet.version import __version__


def this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


@dataclass(frozen=True)
class Job:
    settings: Settings
    model_hash: str | None
    store: Location
    tile_size: int
    page_seconds: float
    local_input: str | None = None  # a folder that every worker must see
    own_model: bool = False  # the user named its file
    model: ModelFile | None = field(default=None, compare=False)  # only for a process apart from Dask
    run: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    driver: tuple[str, int] = field(default_factory=this_process)
    version: str = __version__

    def __dask_tokenize__(self) -> object:
        return self.run

    @property
    def recipe(self) -> dict[str, object]:
        """All that decides the result, as the store records it."""
        settings = {name: getattr(self.settings, name) for name in ("block_size", "direction", "orient")}
        return {
            "method": self.settings.method,
            "settings": settings,
            "model_hash": self.model_hash,
            "shipped_model": not self.own_model,
        }
