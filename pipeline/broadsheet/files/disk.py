"""Writing files on disk so that neither a kill nor a power cut leaves a wrong one."""

import os
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress

TEMPORARY = ".partial"
# Windows replaces no file that a reader has open, and a reader holds one for a moment only.
_REPLACE_TRIES, _REPLACE_PAUSE_SECONDS = 100 if os.name == "nt" else 1, 0.1


def overwrite_file(path: str, data: bytes) -> None:
    """In place, so that a kill leaves no stray file. Writing the same bytes again is harmless."""
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags & ~os.O_TRUNC, 0o666)) as stream:
        stream.write(data)
        stream.truncate()
        os.fsync(stream.fileno())  # after a power cut, no catalog row may outlive its arrays


def replace_file(path: str, chunks: Iterable[bytes], via: str | None = None) -> None:
    """In one step, by way of a temporary file beside it or in the folder `via`."""
    for folder in filter(None, (os.path.dirname(path), via)):
        os.makedirs(folder, exist_ok=True)
    partial = f"{via or os.path.dirname(path)}/.{uuid.uuid4().hex}{TEMPORARY}"
    try:
        with open(partial, "wb") as stream:
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        for _ in range(_REPLACE_TRIES - 1):
            with suppress(PermissionError):
                return os.replace(partial, path)
            time.sleep(_REPLACE_PAUSE_SECONDS)
        os.replace(partial, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise
