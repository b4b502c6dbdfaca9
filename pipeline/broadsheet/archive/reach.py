"""Telling a file that cannot be reached from storage that is down, and from a file that is damaged."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from broadsheet.archive.bundles import InBundle, enter, is_bundle
from broadsheet.errors import PageError
from broadsheet.files.location import Location, StorageError, s3_code

MISSING = "the file does not exist"
NOT_A_FILE = "this is not a file"
REFUSED = "access to the file was refused"
# S3 errors that concern one object. Any other would fail every page, and so stops the run.
_OBJECT_FAULTS = {
    "AccessDenied": REFUSED,
    "InvalidObjectState": "the file is in archival storage and must be restored first",
    "KMS.AccessDeniedException": "access to the file's KMS key was refused",
    "KMS.DisabledException": "the file's KMS key is disabled",
    "KMS.KMSInvalidStateException": "the file's KMS key is disabled or is being deleted",
    "KMS.InvalidStateException": "the file's KMS key is disabled or is being deleted",
    "KMS.NotFoundException": "the file's KMS key no longer exists",
}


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
    except StorageError as error:
        code, cause = s3_code(error), error.__cause__
        if code in _OBJECT_FAULTS:
            raise Unreachable(_OBJECT_FAULTS[code]) from None
        if code is None and isinstance(cause, OSError) and cause.filename:  # of a file on disk
            raise Unreachable(f"the file cannot be read ({cause.strerror})") from None
        if getattr(cause, "status", None) in (403, 410):  # over HTTP
            raise Unreachable(REFUSED) from None
        raise


def read_file(file: Location, limit: int | None = None) -> bytes:
    """As `Location.read`, but raising Unreachable."""
    with reaching():
        return file.read(limit)


def size_and_version(file: Location) -> tuple[int, str]:
    """Raises Unreachable, or for a member of a bundle any PageError."""
    with reaching():
        if isinstance(file, InBundle):
            if not file.inside:
                return file.bundle_size, file.bundle_version
            member = file.member()
            return member.size, member.version or file.bundle_version
        if file.local:
            if "\0" in file.path:
                raise Unreachable(MISSING)
            status = os.stat(file.path)
            if not stat.S_ISREG(status.st_mode):
                raise Unreachable(NOT_A_FILE)
            return status.st_size, str(status.st_mtime_ns)
        info = _info(file)
    if info["type"] != "file":
        raise Unreachable(NOT_A_FILE)
    return info["size"], version_in(info)


def resolve(location: Location) -> Location:
    """The same place, as one inside a bundle if a folder on the way to it is one."""
    if isinstance(location, InBundle):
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


def version_in(info: dict[str, Any]) -> str:
    known = (info[key] for key in ("ETag", "etag", "mtime", "created") if info.get(key))
    return str(next(known, "")).strip('"')


def _info(file: Location) -> dict[str, Any]:
    try:
        with file.explained("read"):
            return file.fs.info(file.fs_path)
    except StorageError as error:
        if s3_code(error) not in ("400", "403"):
            raise
    file.read(1)  # the answer to a HEAD request gives no reason, and this one does
    try:
        with file.explained("read"):
            return file.fs.info(file.fs_path)
    except StorageError as error:
        if s3_code(error) in ("400", "403"):
            raise Unreachable(REFUSED) from None
        raise
