"""A place on disk or in object storage, and the few things that Broadsheet does there."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import fsspec

from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.files.disk import TEMPORARY, overwrite_file, replace_file
from broadsheet.files.faults import Outage, Refused, StorageError, s3_code, storage_error

__all__ = ["TEMPORARY", "Location", "Options", "Outage", "PathLike", "Refused", "StorageError", "s3_code"]

PathLike = str | os.PathLike[str]
Options = Mapping[str, Any]

_URL = re.compile(r"([a-z][a-z0-9+]+)://(.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Location:
    protocol: str
    path: str
    options: Options = field(default_factory=dict, repr=False, compare=False)  # may hold secrets

    @classmethod
    def of(cls, where: PathLike, options: Options | None = None) -> "Location":
        text = os.fspath(where)
        url = _URL.fullmatch(text)
        if url is None or url[1].lower() == "file":
            path = Path(os.path.abspath(os.path.expanduser(url[2] if url else text))).as_posix()
            return cls("file", path, dict(options or {}))  # a manifest on disk may name remote pages
        protocol = url[1].lower().replace("s3a", "s3")
        if re.match(r"[^/]*:[^@]*@", url[2]):
            raise UsageError("A URL may not hold a password or key. Put it in the environment or a profile.")
        try:
            fsspec.get_filesystem_class(protocol)
        except (ValueError, ImportError) as error:
            raise UsageError(f"Cannot use '{text}': {error}") from None
        return cls(protocol, url[2].rstrip("/"), dict(options or {}))

    def __str__(self) -> str:
        return self.path if self.local else f"{self.protocol}://{self.path}"

    def __truediv__(self, name: str) -> "Location":
        return replace(self, path=f"{self.path.rstrip('/')}/{name}")

    @property
    def local(self) -> bool:
        return self.protocol == "file"

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def parent(self) -> "Location":
        return replace(self, path=self.path.rpartition("/")[0] or ("/" if self.local else ""))

    @property
    def fs(self) -> fsspec.AbstractFileSystem:
        if self.protocol == "s3":
            from broadsheet.files.s3 import S3

            return S3(**self.options)
        return fsspec.filesystem(self.protocol, **{} if self.local else self.options)

    @property
    def fs_path(self) -> str:
        """The path as `fs` wants it."""
        return str(self) if self.protocol in ("http", "https") else self.path

    def read(self, limit: int | None = None) -> bytes:
        """The file's bytes, or the first `limit` of them. Raises FileNotFoundError if there is none."""
        with self.explained("read"):
            if self.local:
                with open(self.path, "rb") as stream:
                    return stream.read(limit)
            if self.protocol == "s3" and limit is None:  # one request, where s3fs may first ask the size
                return self.ask_s3("read", "get_object")["Body"].data
            return self.fs.cat_file(self.fs_path, start=0 if limit else None, end=limit)

    def tail(self, size: int) -> bytes:
        """At least the last `size` bytes, if the file has as many, in one request."""
        if self.protocol != "s3":
            return self.read()
        return self.ask_s3("read", "get_object", Range=f"bytes=-{size}")["Body"].data

    def pieces(self, size: int) -> Iterator[bytes]:
        """As `read`, `size` bytes at a time."""
        with self.explained("read"), self.fs.open(self.fs_path, "rb", cache_type="none") as stream:
            yield from iter(lambda: stream.read(size), b"")

    def write(self, data: bytes, via: "Location | None" = None) -> None:
        """Create or replace the file in one step: a reader sees the old bytes or the new.

        On disk a kill may leave a temporary file, in the folder `via` or else beside this one.
        """
        with self.explained("write", missing_is_fault=True):
            if self.local:
                replace_file(self.path, [data], via.path if via else None)
            else:
                self.fs.pipe_file(self.fs_path, data)

    def write_all(self, files: Mapping[str, bytes]) -> None:
        """Write files below this folder, all at once on object storage.

        On disk they are written in place, so a kill leaves no stray file, and writing the same bytes
        again is harmless at every moment.
        """
        with self.explained("write", missing_is_fault=True):
            if not self.local:
                self.fs.pipe({(self / name).fs_path: data for name, data in files.items()})
                return
            for name, data in files.items():
                overwrite_file(f"{self.path}/{name}", data)

    @contextmanager
    def writing(self) -> Iterator[IO[bytes]]:
        """As `write`, for a file too large to hold in memory. An error in the block leaves the old file."""
        with (
            self.explained("write", missing_is_fault=True),
            tempfile.TemporaryDirectory() as folder,
        ):
            with open(path := os.path.join(folder, "spool"), "w+b") as spool:
                yield spool
                if self.local:
                    spool.seek(0)
                    replace_file(self.path, iter(lambda: spool.read(1 << 20), b""))
            if not self.local:  # once it is closed, since Windows opens no file twice
                self.fs.put_file(path, self.fs_path)

    def names(self) -> list[str]:
        """What the folder holds, sorted; nothing if it does not exist."""
        with suppress(FileNotFoundError), self.explained("list"):
            if self.local:
                return sorted(os.listdir(self.path))
            paths = (path.rstrip("/") for path in self.fs.ls(self.fs_path, detail=False))
            return sorted(path.rpartition("/")[2] for path in paths if path != self.path)
        return []

    def delete(self) -> None:
        with suppress(FileNotFoundError), self.explained("delete"):
            self.fs.rm_file(self.fs_path)

    def delete_all(self, names: Iterable[str]) -> None:
        """Delete files below this folder, all at once on S3."""
        if self.protocol == "s3":
            with suppress(FileNotFoundError), self.explained("delete"):
                self.fs.delete_each([(self / name).path for name in names])
        else:
            for name in names:
                (self / name).delete()

    def ask_s3(self, verb: str, operation: str, **request: Any) -> dict[str, Any]:
        """One request about this object, in botocore's terms. `verb` is for the message if it fails."""
        bucket, _, key = self.path.partition("/")
        with self.explained(verb, missing_is_fault=verb == "write"):
            return self.fs.call_s3(operation, Bucket=bucket, Key=key, **request)

    @contextmanager
    def explained(self, verb: str, missing_is_fault: bool = False) -> Iterator[None]:
        """Turn any failure of the storage, other than a missing file, into a one-line StorageError."""
        try:
            yield
        except BroadsheetError:
            raise
        except Exception as error:
            if s3_code(error) == "NoSuchBucket":
                bucket = self.path.partition("/")[0]
                raise StorageError(f"Cannot {verb} {self}: the bucket '{bucket}' does not exist.") from error
            if isinstance(error, FileNotFoundError) and not missing_is_fault:
                raise
            raise storage_error(f"{verb} {self}", error, remote=not self.local) from error
