"""A place on disk or in object storage, and the few things that Broadsheet does there."""

import errno
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import fsspec
import fsspec.asyn

from broadsheet.errors import BroadsheetError, UsageError

PathLike = str | os.PathLike[str]
Options = Mapping[str, Any]

TEMPORARY = ".partial"
_S3_RETRIES = {"retries": {"mode": "standard", "max_attempts": 5}, "connect_timeout": 10}
_URL = re.compile(r"([a-z][a-z0-9+]+)://(.*)", re.IGNORECASE | re.DOTALL)


class StorageError(BroadsheetError):
    """Storage cannot be reached or written. No page is to blame, so a run stops."""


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
        options = {} if self.local else dict(self.options)
        if self.protocol == "s3":  # s3fs would otherwise believe a listing for ever
            options["config_kwargs"] = _S3_RETRIES | options.get("config_kwargs", {})
            options["use_listings_cache"] = False
        return fsspec.filesystem(self.protocol, **options)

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
                return self.fs.cat_file(self.path, max_concurrency=1)
            return self.fs.cat_file(self.fs_path, start=0 if limit else None, end=limit)

    def tail(self, size: int) -> bytes:
        """At least the last `size` bytes, if the file has as many, in one request."""
        if self.protocol != "s3":
            return self.read()
        with self.explained("read"):
            return fsspec.asyn.sync(self.fs.loop, _s3_tail, self.fs, self.path, size)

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
                _replace_file(self.path, [data], via.path if via else None)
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
                _overwrite_file(f"{self.path}/{name}", data)

    @contextmanager
    def writing(self) -> Iterator[IO[bytes]]:
        """As `write`, for a file too large to hold in memory. An error in the block leaves the old file."""
        with tempfile.NamedTemporaryFile() as spool, self.explained("write", missing_is_fault=True):
            yield spool
            spool.flush()
            if self.local:
                spool.seek(0)
                _replace_file(self.path, iter(lambda: spool.read(1 << 20), b""))
            else:
                self.fs.put_file(spool.name, self.fs_path)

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

    @contextmanager
    def explained(self, verb: str, missing_is_fault: bool = False) -> Iterator[None]:
        """Turn any failure of the storage, other than a missing file, into a one-line StorageError."""
        try:
            yield
        except BroadsheetError:
            raise
        except Exception as error:
            if s3_code(error) == "NoSuchBucket":
                cause = f"the bucket '{self.path.partition('/')[0]}' does not exist"
            elif isinstance(error, FileNotFoundError) and not missing_is_fault:
                raise
            else:
                cause = _cause(error)
            raise StorageError(f"Cannot {verb} {self}: {cause}.") from error


def s3_code(error: BaseException | None) -> str | None:
    """S3's own name for the error that s3fs has wrapped."""
    while error is not None:
        if isinstance(response := getattr(error, "response", None), dict):
            return response.get("Error", {}).get("Code")
        error = error.__cause__
    return None


async def _s3_tail(fs: Any, path: str, size: int) -> bytes:
    bucket, _, key = path.partition("/")
    reply = await fs._call_s3("get_object", Bucket=bucket, Key=key, Range=f"bytes=-{size}", **fs.req_kw)
    try:
        return await reply["Body"].read()
    finally:
        reply["Body"].close()


def _cause(error: Exception) -> str:
    if type(error).__name__ == "NoCredentialsError":
        return "no AWS credentials were found; set them, or ask for anonymous access"
    if isinstance(error, PermissionError) and (code := s3_code(error)):
        return f"access was refused ({code}); check the AWS credentials and what they allow"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "no space is left on the disk"
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(text.split()).rstrip(".")


def _overwrite_file(path: str, data: bytes) -> None:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags & ~os.O_TRUNC, 0o666)) as stream:
        stream.write(data)
        stream.truncate()
        os.fsync(stream.fileno())  # after a power cut, no catalog row may outlive its arrays


def _replace_file(path: str, chunks: Iterable[bytes], via: str | None = None) -> None:
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    os.makedirs(via or folder, exist_ok=True)
    partial = f"{via or folder}/.{uuid.uuid4().hex}{TEMPORARY}"
    try:
        with open(partial, "wb") as stream:
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise
