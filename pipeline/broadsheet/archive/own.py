"""Broadsheet's own stores, exports and reports, where they lie below INPUT.

An export may share its folder with the scans, so no folder is passed over for holding one. An image is
ours if it is named as ours are, and the file that we write with such images is there too.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from broadsheet.archive.reach import read_file, size_and_version
from broadsheet.archive.source import Source
from broadsheet.errors import PageError
from broadsheet.files.location import Location

OWN = "Broadsheet's own"
MARKER = ".broadsheet-export"  # 0.2.0 wrote none
_HEAD_BYTES = 16_384
_IN_STORE = re.compile(r"(?:^|/)(catalog/\w+/[^/]+\.parquet|pages/[0-9a-f]{24}/.+)$")
_IN_REPORT = re.compile(r"(?:^|/)(pages/\d{4,}(?:[-/].+|\.jpg))$")
_CROP = re.compile(r"-[rs]\d{4,}-[a-z]+\.png$")
_PAGE_IMAGE = re.compile(r"([^/]+)\.image(\.[^./]*)?$")


class OwnFiles:
    def __init__(self) -> None:
        self._holds = lru_cache(maxsize=256)(_holds)

    def is_store(self, folder: Location) -> bool:
        return self._holds(folder / "zarr.json", b'"format_version"', b'"classes"', b'"method"')

    def outside_stores(self, files: Iterable[Source]) -> Iterator[Source]:
        """For listings that cannot leave out a folder. A store's catalog comes early, and gives it away."""
        store = "\0"
        for file in files:
            if (match := _IN_STORE.search(file.name)) and self.is_store(_above(file, match[1])):
                store = file.name[: match.start(1)]
            if not file.name.startswith(store):
                yield file

    def is_image(self, file: Source) -> bool:
        if match := _IN_REPORT.search(file.name):
            # Scans are named so too, and the marker may be that of an export beside them.
            index = _above(file, match[1]) / "index.html"
            if self._holds(index, b'name="generator" content="Broadsheet'):
                return not file.name.endswith((".html", ".js"))
        if _CROP.search(file.name):
            return self._below(file, "index.csv", b'"file","page_id"')
        if match := _PAGE_IMAGE.search(file.name):
            beside = file.location.parent / f"{match[1]}.xml"
            return self._below(file, "coco.json", b"Broadsheet") or _holds(beside, b">Broadsheet")
        return False

    def _below(self, file: Source, name: str, mark: bytes) -> bool:
        """Whether a folder between INPUT and the file has the marker, or this file of ours."""
        folder = file.location
        for _ in file.name.split("/"):
            folder = folder.parent
            if self._holds(folder / MARKER) or self._holds(folder / name, mark):
                return True
        return False


def _above(file: Source, tail: str) -> Location:
    """The folder from which `tail` is the file's path."""
    folder = file.location
    for _ in tail.split("/"):
        folder = folder.parent
    return folder


def _holds(file: Location, *marks: bytes) -> bool:
    try:
        size_and_version(file)  # S3 refuses a range of an empty file, and a pipe would never answer
        head = read_file(file, _HEAD_BYTES) if marks else b""
    except PageError:
        return False
    return all(mark in head for mark in marks)
