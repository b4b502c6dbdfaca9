"""From INPUT (a file, folder, glob or manifest) to a stream of the files that hold its pages."""

import re
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from itertools import chain
from os.path import splitext

from fsspec.utils import glob_translate

from broadsheet.archive import manifest, ndnp
from broadsheet.archive.formats import HEAD_BYTES, reader_for
from broadsheet.archive.listing import describe, walk
from broadsheet.archive.source import Source, printable
from broadsheet.errors import UsageError
from broadsheet.files.location import Location, StorageError
from broadsheet.process.parallel import in_order

# A name decides only whether a file is a candidate; its content decides how it is read.
# Files that are named as neither of these are sniffed.
_PAGE_SUFFIXES = frozenset(".jpg .jpeg .jpe .png .tif .tiff .jp2 .j2k .j2c .jpx .jpf .pdf".split())  # noqa: SIM905
_SIDECAR_SUFFIXES = frozenset(
    ".xml .xsd .xmp .txt .csv .tsv .json .html .htm .hocr .md .md5 .sha1 .sha256 .log .toml .parquet".split()  # noqa: SIM905
)
_LITTER = re.compile(
    r"(^|/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini|__MACOSX|@eaDir|\.AppleDouble|\.git"
    r"|\.ipynb_checkpoints|\.snapshot|\.Trash[^/]*|\$RECYCLE\.BIN|lost\+found)(/|$)",
    re.IGNORECASE,
)
_MAGIC = re.compile(r"[*?\[]")
_REQUESTS_AT_ONCE = 32


def discover(
    archive: Location, out: Location | None = None, wanted: Callable[[str], bool] = bool
) -> Iterator[Source]:
    """The files of `archive`, whose names are `wanted`, passing over `out`. It must exist."""
    threads = 1 if archive.local else _REQUESTS_AT_ONCE
    file = describe(Source(printable(archive.name), archive))
    if file.size is not None:
        if archive.name.lower().endswith(manifest.SUFFIXES):
            return _described(row for row in manifest.read_manifest(archive) if wanted(row.name))
        if not ndnp.is_batch_file(archive.name):
            return iter([file] if wanted(file.name) else [])
        archive = archive.parent
    root, pattern = _split_glob(archive)
    excluded = str(out / "") if out else "\0"
    matches = re.compile(f"{glob_translate(pattern)}|{glob_translate(pattern + '/**')}" if pattern else "")

    def descend(folder: str) -> bool:
        return (
            not _LITTER.search(folder) and str(root / folder / "") != excluded and _may_hold(folder, pattern)
        )

    files = (
        source
        for source in walk(root, descend)
        if not _LITTER.search(source.name) and not str(source.location).startswith(excluded)
    )
    chosen = (source for source in files if matches.match(source.name))

    def pages(files: list[Source]) -> list[Source]:
        return [source for source in ndnp.pages_of(files) if wanted(source.name) and _may_be_page(source)]

    return chain.from_iterable(in_order(pages, ndnp.folders(chosen), threads))


def _described(rows: Iterator[Source]) -> Iterator[Source]:
    for first in rows:
        yield from in_order(describe, chain([first], rows), 1 if first.location.local else _REQUESTS_AT_ONCE)


def _split_glob(archive: Location) -> tuple[Location, str]:
    """The folder to walk and the pattern below it. A name that exists is never taken as a pattern."""
    root, parts = archive, list[str]()
    while _MAGIC.search(root.path) and not _is_folder(root):
        root, parts = root.parent, [root.name, *parts]
    if not root.path or not _is_folder(root):
        raise UsageError(f"No pages found: {archive} does not exist.")
    return root, "/".join(parts)


def _is_folder(location: Location) -> bool:
    try:
        with location.explained("list"):
            if location.protocol == "s3":  # s3fs would list the whole folder, and hide a refusal
                bucket, _, prefix = location.path.partition("/")
                request = {"Bucket": bucket, "Prefix": prefix and prefix + "/", "MaxKeys": 1}
                return bool(location.fs.call_s3("list_objects_v2", **request).get("Contents")) or not prefix
            return location.fs.isdir(location.fs_path)
    except FileNotFoundError:
        return False


def _may_hold(folder: str, pattern: str) -> bool:
    fixed = pattern.partition("**")[0].rstrip("/").split("/") if pattern else []
    return all(not part or fnmatchcase(name, part) for name, part in zip(folder.split("/"), fixed))


def _may_be_page(source: Source) -> bool:
    suffix = splitext(source.name)[1].lower()
    if suffix in _PAGE_SUFFIXES or (source.problem or "").startswith(("the folder", "the issue")):
        return True
    if suffix in _SIDECAR_SUFFIXES or not source.size:
        return False
    try:
        return reader_for(source.location.read(HEAD_BYTES)) is not None
    except (StorageError, FileNotFoundError):
        return True  # it may be a page, so let it fail in the open
