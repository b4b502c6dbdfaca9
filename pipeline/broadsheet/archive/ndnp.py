"""NDNP batches, where a page comes as TIFF, JPEG 2000 and PDF and its issue's METS file ties them together.

An issue is known by its own folder and METS file. So any part of a batch, or many batches, can be run.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from xml.etree.ElementTree import Element

from broadsheet.archive.source import Source
from broadsheet.errors import UsageError
from broadsheet.files.xml import read_xml

_FOLDER = re.compile(r"\d{10}|\d{10}[\dA-Za-z]")  # an issue (date and edition), or a reel
_BEST_FIRST = (".tif", ".tiff", ".jp2", ".pdf")
_HREF = "{http://www.w3.org/1999/xlink}href"

Metadata = dict[str, str | int | None]


def is_batch_file(name: str) -> bool:
    return bool(re.search(r"batch(_1)?\.xml$", name, re.IGNORECASE))


def folders(files: Iterable[Source]) -> Iterator[list[Source]]:
    """An issue's or reel's files as one list, and every other file as a list of its own."""
    for folder, group in groupby(files, lambda source: source.location.parent):
        if _FOLDER.fullmatch(folder.name):
            yield list(group)
        else:
            yield from ([source] for source in group)


def pages_of(files: list[Source]) -> list[Source]:
    """If the files are an issue, each page's best image with its metadata; else the files as they are."""
    folder = files[0].location.parent.name.lower()
    by_name = {source.location.name.lower(): source for source in files}
    mets = by_name.get(f"{folder}.xml") or by_name.get(f"{folder}_1.xml")
    if mets is None or not _FOLDER.fullmatch(folder):
        return files
    try:
        root = read_xml(mets.location)
    except (UsageError, FileNotFoundError) as error:
        problem = f"the issue's METS file cannot be read, so its pages have no metadata ({error})"
        return [replace(mets, problem=problem), *_best_of_each([file for file in files if file is not mets])]
    profile = root.get("TYPE", "").lower()
    if "ndnp" not in profile:
        return files
    if "microfilmreel" in profile:  # its images are the camera's test targets
        return []
    pages = []
    named: set[str] = set()
    for names, metadata in _pages(root):
        named.update(posixpath.splitext(name.lower())[0] for name in names)
        present = _best_of_each([by_name[name.lower()] for name in names if name.lower() in by_name])
        paths = [posixpath.join(posixpath.dirname(mets.name), name) for name in names]
        missing = Source(
            paths[0],
            mets.location.parent / names[0],
            problem="the issue's METS file names this page, but none of its images exists",
        )
        best = present[0] if present else missing
        aliases = tuple(path for path in (*paths, mets.name) if path != best.name)
        pages.append(replace(best, metadata=metadata, aliases=aliases))
    return pages + _best_of_each(
        [file for name, file in by_name.items() if posixpath.splitext(name)[0] not in named]
    )


def _pages(mets: Element) -> Iterator[tuple[list[str], Metadata]]:
    """The image files and the metadata of each page that was digitized."""
    sections = {section.get("ID"): section for section in mets.iterfind("{*}dmdSec")}
    files = {file.get("ID"): at.get(_HREF, "") for file in mets.iterfind(".//{*}file") for at in file}
    issue: Metadata = {
        "title": re.sub(r",? *\d{4}-\d\d-\d\d.*", "", mets.get("LABEL", "")) or None,
        "lccn": _text(mets, ".//{*}identifier[@type='lccn']"),
        "date": _text(mets, ".//{*}dateIssued"),
        "edition": _number(_text(mets, ".//{*}detail[@type='edition']/{*}number")),
    }
    for place, page in enumerate(mets.iterfind(".//{*}div[@TYPE='np:page']"), 1):
        names = (
            posixpath.basename(files.get(pointer.get("FILEID"), "").replace("\\", "/")) for pointer in page
        )
        start = _text(sections.get(page.get("DMDID"), page), ".//{*}extent/{*}start")
        if images := [name for name in names if name.lower().endswith(_BEST_FIRST)]:
            yield images, issue | {"sequence": _number(start) or place}


def _best_of_each(files: list[Source]) -> list[Source]:
    """One image for each stem. An empty file counts only if there is no other."""
    best: dict[str, Source] = {}
    images = [file for file in files if file.name.lower().endswith(_BEST_FIRST)]
    for file in sorted(
        images, key=lambda f: (not f.size, _BEST_FIRST.index(posixpath.splitext(f.name)[1].lower()))
    ):
        best.setdefault(posixpath.splitext(file.name)[0].lower(), file)
    return [*best.values(), *(file for file in files if file not in images)]


def _text(element: Element, path: str) -> str | None:
    return (element.findtext(path) or "").strip() or None


def _number(text: str | None) -> int | None:
    return int(text) if text and text.isdecimal() and len(text) < 10 else None
