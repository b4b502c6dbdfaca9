"""The files below a folder, as a stream, on disk or in object storage."""

import os
import stat
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from broadsheet.archive.source import MISSING, Source, printable
from broadsheet.files.location import Location, StorageError, s3_code

Descend = Callable[[str], bool]


def walk(root: Location, descend: Descend) -> Iterator[Source]:
    """Every file below `root`, a folder's files together. `descend` may prune folders, by relative path."""
    if root.local:
        return _walk_disk(root, "", descend, frozenset())
    return _walk_s3(root) if root.protocol == "s3" else _walk_other(root)


def describe(source: Source) -> Source:
    """The source with its size and version, or with the problem that it has none."""
    location = source.location
    try:
        if location.local:
            status = os.stat(location.path)
            if not stat.S_ISREG(status.st_mode):
                return replace(source, problem="this is not a file")
            return replace(source, size=status.st_size, version=str(status.st_mtime_ns))
        with location.explained("read"):
            info = location.fs.info(location.fs_path)
    except FileNotFoundError:
        return replace(source, problem=MISSING)
    except (OSError, ValueError) as error:
        return replace(source, problem=f"the file cannot be read ({getattr(error, 'strerror', error)})")
    except StorageError as error:
        if s3_code(error) == "403":  # a HEAD request gives no reason; reading the file will
            return source
        raise
    if info["type"] != "file":
        return replace(source, problem="this is not a file")
    return replace(source, size=info["size"], version=_version(info))


def _walk_disk(folder: Location, prefix: str, descend: Descend, above: frozenset[str]) -> Iterator[Source]:
    real = os.path.realpath(folder.path)
    if real in above:  # a link back up the tree
        return
    try:
        with os.scandir(folder.path) as entries:
            names = sorted((os.path.isdir(e) if e.is_symlink() else e.is_dir(), e.name) for e in entries)
    except OSError as error:
        name = printable(prefix.rstrip("/") or ".")
        yield Source(name, folder, problem=f"the folder cannot be listed ({error.strerror})")
        return
    for is_folder, name in names:
        if not is_folder:
            yield describe(Source(printable(prefix + name), folder / name))
        elif descend(prefix + name):
            yield from _walk_disk(folder / name, f"{prefix}{name}/", descend, above | {real})


def _walk_s3(root: Location) -> Iterator[Source]:
    bucket, _, prefix = root.path.partition("/")
    prefix = prefix and prefix + "/"
    request = {"Bucket": bucket, "Prefix": prefix}
    while True:
        with root.explained("list"):
            reply = root.fs.call_s3("list_objects_v2", **request)
        for item in reply.get("Contents", ()):
            name = item["Key"][len(prefix) :]
            if name and not name.endswith("/"):
                yield Source(name, root / name, item["Size"], _version(item))
        if not reply.get("IsTruncated"):
            return
        request["ContinuationToken"] = reply["NextContinuationToken"]


def _walk_other(root: Location) -> Iterator[Source]:
    with root.explained("list"):
        top = root.fs._strip_protocol(root.fs_path)
        for folder, _, files in root.fs.walk(top, detail=True):
            for base, info in sorted(files.items()):
                if base:
                    name = f"{folder}/{base}"[len(top) :].lstrip("/")
                    yield Source(name, root / name, info["size"], _version(info))


def _version(info: dict[str, Any]) -> str:
    known = (info[key] for key in ("ETag", "etag", "mtime", "created") if info.get(key))
    return str(next(known, "")).strip('"')
