"""The files below a folder, as a stream, on disk, in object storage or in a bundle."""

import os
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import replace

from broadsheet.archive.bundles import InBundle, enter, is_packed
from broadsheet.archive.bundles.members import Contents
from broadsheet.archive.reach import reaching, resolve, size_and_version, version_in
from broadsheet.archive.source import Source, printable
from broadsheet.errors import PageError
from broadsheet.files.location import Location

Descend = Callable[[str], bool]

_COLD_CLASSES = ("GLACIER", "DEEP_ARCHIVE", "INTELLIGENT_TIERING")
_NESTED = "a bundle inside a bundle is not read; unpack the outer one"


def walk(root: Location, descend: Descend) -> Iterator[Source]:
    """Every file below `root`, a folder's tree together. `descend` may prune folders, by relative path."""
    if isinstance(root, InBundle):
        return _walk_bundle(root, root.kept_contents())
    if root.local:
        return _walk_disk(root, "", descend, frozenset())
    return _walk_s3(root) if root.protocol == "s3" else _walk_other(root)


def describe(source: Source) -> Source:
    """The source with its size and version, or else with the problem that it has none."""
    try:
        location = resolve(source.location)
        size, version = size_and_version(location)
    except PageError as error:
        return replace(source, problem=str(error))
    if isinstance(location, InBundle):
        location = replace(location, known=(member := location.member()))
        source = replace(source, problem=_NESTED if is_packed(source.name) else member.problem)
    return replace(source, location=location, size=size, version=version)


def members_of(bundle: Source) -> list[Source]:
    """A bundle's files, under its name. Where any cannot be listed, the bundle is there with the problem."""
    root = enter(bundle.location, bundle.size or 0, bundle.version)
    try:
        with reaching():
            contents = root.contents()
    except PageError as error:
        return [replace(bundle, problem=str(error))]
    # A row under the bundle's own name is of a run that refused it, or that took it for a PDF.
    aliases = () if contents.problem else (bundle.name,)
    files = [
        replace(f, name=f"{bundle.name}/{f.name}", aliases=aliases) for f in _walk_bundle(root, contents)
    ]
    return [*files, replace(bundle, problem=contents.problem)] if contents.problem else files


def is_folder(location: Location) -> bool:
    if isinstance(location, InBundle):
        with reaching():
            return bool(location.names())
    try:
        with location.explained("list"):
            if location.protocol == "s3":  # s3fs would list the whole folder, and hide a refusal
                bucket, _, prefix = location.path.partition("/")
                request = {"Bucket": bucket, "Prefix": prefix and prefix + "/", "MaxKeys": 1}
                return bool(location.fs.call_s3("list_objects_v2", **request).get("Contents")) or not prefix
            return location.fs.isdir(location.fs_path)
    except FileNotFoundError:
        return False


def _walk_bundle(root: InBundle, contents: Contents) -> Iterator[Source]:
    prefix = root.inside and root.inside + "/"
    for path in sorted(contents.members, key=lambda path: (posixpath.dirname(path).split("/"), path)):
        if path.startswith(prefix):
            member, name = contents.members[path], path[len(prefix) :]
            location = replace(root, path=f"{root.path}/{name}", known=member)
            problem = _NESTED if is_packed(name) else member.problem
            yield Source(name, location, member.size, member.version or root.bundle_version, problem=problem)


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
            yield _described_file(printable(prefix + name), folder / name)
        elif descend(prefix + name):
            yield from _walk_disk(folder / name, f"{prefix}{name}/", descend, above | {real})


def _described_file(name: str, file: Location) -> Source:
    try:
        return Source(name, file, *size_and_version(file))
    except PageError as error:
        return Source(name, file, problem=str(error))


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
                cold = item.get("StorageClass") in _COLD_CLASSES
                yield Source(name, root / name, item["Size"], version_in(item), cold=cold)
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
                    yield Source(name, root / name, info["size"], version_in(info))
