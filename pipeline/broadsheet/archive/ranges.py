"""Reading a part of a file, on disk or in object storage."""

import errno
import io
from collections.abc import Callable
from typing import Any

from broadsheet.files.location import Location


def read_range(file: Location, start: int, end: int) -> bytes:
    """One request, for just these bytes."""
    with file.explained("read"):
        if file.local:
            with open(file.path, "rb") as stream:
                stream.seek(start)
                return stream.read(end - start)
        alone = {"max_concurrency": 1} if file.protocol == "s3" else {}
        return file.fs.cat_file(file.fs_path, start=start, end=end, **alone)


class Window(io.RawIOBase):
    """A stream of `size` bytes, which `between(start, end)` gives when they are asked for."""

    def __init__(self, between: Callable[[int, int], bytes], size: int) -> None:
        self._between, self._size, self._at = between, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        at = offset + (0, self._at, self._size)[whence]
        if at < 0:
            raise OSError(errno.EINVAL, "before the start of the file")
        self._at = at
        return at

    def readinto(self, buffer: Any) -> int:
        data = self._take(len(buffer))
        memoryview(buffer).cast("B")[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._take(self._size)

    def _take(self, count: int) -> bytes:
        end = min(self._at + count, self._size)
        data = self._between(self._at, end) if end > self._at else b""
        self._at += len(data)
        return data
