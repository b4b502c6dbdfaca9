"""Model files: the shipped ones, and users' own."""

import hashlib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from broadsheet.errors import UsageError
from broadsheet.files.location import Location, PathLike


@dataclass(frozen=True)
class ModelFile:
    """Two are equal when their bytes are."""

    hash: str
    name: str = field(compare=False)
    data: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, data: bytes) -> "ModelFile":
        return cls(hashlib.sha256(data).hexdigest(), name, data)


@cache
def shipped_model(name: str) -> ModelFile:
    return ModelFile.of(name, (files("broadsheet") / "models" / name).read_bytes())


def read_model(path: PathLike) -> ModelFile:
    file = Location.of(path)
    try:
        return ModelFile.of(str(file), file.read())
    except FileNotFoundError:
        raise UsageError(f"The model file {file} does not exist.") from None
