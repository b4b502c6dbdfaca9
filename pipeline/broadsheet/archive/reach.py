"""Telling a file that cannot be reached from storage that is down, and from a file that is damaged."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from broadsheet.archive.bundles import InBundle, enter, is_bundle, names_bundle
from broadsheet.errors import PageError
from broadsheet.files.faults import Outage, Refused, StorageError, s3_code
from broadsheet.files.location import Location

MISSING = "the file does not exist"
NOT_A_FILE = "this is not a file"
DISK_FAULTS = (errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN, errno.EACCES, errno.EHOSTDOWN)


class Unreachable(PageError):
    """A file's bytes cannot be had. That says nothing of its pages, so it costs none its results."""


@contextmanager
def reaching() -> Iterator[None]:
    """Raise Unreachable for a fault of one file. A StorageError that comes through concerns them all."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise Unreachable(MISSING) from None
    except OSError as error:
        raise Unreachable(f"the file cannot be read ({error.strerror})") from None
    except Refused as error:
        raise Unreachable(error.reason) from None
    except Outage:
        raise
    except StorageError as error:
        cause = error.__cause__
        if isinstance(cause, OSError) and not s3_code(cause) and (cause.filename or cause.errno == errno.EIO):
            raise Unreachable(f"the file cannot be read ({cause.strerror})") from None
        if getattr(cause, "status", None) in (403, 410):  # over HTTP
            raise Unreachable("access to the file was refused") from None
        raise


def read_file(file: Location, limit: int | None = None) -> bytes:
    """As `Location.read`, but raising Unreachable."""
    with reaching():
        return file.read(limit)


def size_and_version(file: Location) -> tuple[int, str]:
    """Raises Unreachable, or for a member of a bundle any PageError."""
    if file.local:
        return _on_disk(file.path)
    with reaching():
        if isinstance(file, InBundle):
            if not file.inside:
                return file.bundle_size, file.bundle_version
            member = file.member()
            return member.size, member.version or file.bundle_version
        with file.explained("read"):
            info = file.fs.info(file.fs_path)
    if info["type"] != "file":
        raise Unreachable(NOT_A_FILE)
    return info["size"], version_in(info)


def resolve(location: Location) -> Location:
    """The same place, as one inside a bundle if a folder on the way to it is one."""
    if isinstance(location, InBundle) or not names_bundle(location.path):
        return location
    parts = location.path.split("/")
    for depth in range(2, len(parts)):
        if is_bundle(parts[depth - 1]):
            bundle = Location(location.protocol, "/".join(parts[:depth]), location.options)
            try:
                return enter(bundle, *size_and_version(bundle)) / "/".join(parts[depth:])
            except Unreachable as error:
                if str(error) not in (MISSING, NOT_A_FILE):  # those are a folder with such a name
                    raise
    return location


def _on_disk(path: str) -> tuple[int, str]:
    try:
        status = os.stat(path)
    except ValueError:  # no file can have such a name
        raise Unreachable(MISSING) from None
    except OSError:
        with reaching():  # only now, as it would cost more than `stat`
            raise
    if not stat.S_ISREG(status.st_mode):
        raise Unreachable(NOT_A_FILE)
    return status.st_size, str(status.st_mtime_ns)


def version_in(info: dict[str, Any]) -> str:
    known = (info[key] for key in ("ETag", "etag", "mtime", "created") if info.get(key))
    return str(next(known, "")).strip('"')
