"""NDNP batches, where a page comes as TIFF, JPEG 2000 and PDF and its issue's METS file ties them together.

An issue is known by its own folder and METS file. So any part of a batch, or many batches, can be run.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from broadsheet.archive.bundles import is_packed
from broadsheet.archive.dates import read_date
from broadsheet.archive.reach import Unreachable, reaching, read_file
from broadsheet.archive.source import Source
from broadsheet.errors import PageError, UsageError
from broadsheet.files.xml import read_xml

_FOLDER = re.compile(r"\d{10}|\d{10}[\dA-Za-z]")  # an issue (date and edition), or a reel
_REEL_DIGITS = 11
_BEST_FIRST = (".tif", ".tiff", ".jp2", ".pdf")
_HREF = "{http://www.w3.org/1999/xlink}href"

Metadata = dict[str, str | int | None]


def is_batch_file(name: str) -> bool:
    return bool(re.search(r"batch(_1)?\.xml$", name, re.IGNORECASE))


def folders(files: Iterable[Source]) -> Iterator[list[Source]]:
    """An issue's or reel's files as one list, and every other file, or bundle, as a list of its own.

    S3 lists a subfolder's files among its parent's, so a list waits until its folder's whole tree has passed.
    """
    waiting: list[tuple[str, list[Source]]] = []  # the innermost last
    for file in files:
        folder = file.location.path.rpartition("/")[0] + "/"
        while waiting and not folder.startswith(waiting[-1][0]):
            yield waiting.pop()[1]
        if not _FOLDER.fullmatch(_folder_name(file)) or is_packed(file.name):
            yield [file]
        elif waiting and waiting[-1][0] == folder:
            waiting[-1][1].append(file)
        else:
            waiting.append((folder, [file]))
    yield from (group for _, group in reversed(waiting))


def pages_of(files: list[Source]) -> list[Source]:
    """If the files are an issue, each page's best image with its metadata; else the files as they are."""
    folder = _folder_name(files[0]).lower()
    if not _FOLDER.fullmatch(folder):
        return files
    by_name = {source.location.name.lower(): source for source in files}
    mets = by_name.get(f"{folder}.xml") or by_name.get(f"{folder}_1.xml")
    if mets is None:
        return files
    try:
        with reaching():
            root = read_xml(mets.location)
    except (UsageError, PageError) as error:
        return _without_mets(mets, [file for file in files if file is not mets], error)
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
        aliases = tuple(
            path for path in dict.fromkeys((*paths, mets.name, *best.aliases)) if path != best.name
        )
        pages.append(replace(best, metadata=metadata, aliases=aliases))
    return pages + _best_of_each(
        [file for name, file in by_name.items() if posixpath.splitext(name)[0] not in named]
    )


def _folder_name(file: Source) -> str:
    return file.location.path.rpartition("/")[0].rpartition("/")[2]


def _without_mets(mets: Source, others: list[Source], error: Exception) -> list[Source]:
    cause = str(error).rstrip(".")
    if isinstance(error, Unreachable) and len(mets.location.parent.name) == _REEL_DIGITS:
        return [
            replace(mets, problem=f"the folder is passed over as a reel's test targets, unread ({cause})")
        ]
    problem = f"the issue's METS file cannot be read, so its pages have no metadata ({cause})"
    return [
        replace(mets, problem=problem),
        *(replace(f, metadata_known=False) for f in _best_of_each(others)),
    ]


def _pages(mets: Element) -> Iterator[tuple[list[str], Metadata]]:
    """The image files and the metadata of each page that was digitized."""
    sections = {section.get("ID"): section for section in mets.iterfind("{*}dmdSec")}
    files = {file.get("ID"): at.get(_HREF, "") for file in mets.iterfind(".//{*}file") for at in file}
    date = _text(mets, ".//{*}dateIssued")
    issue: Metadata = {
        "title": re.sub(r",? *\d{4}-\d\d-\d\d.*", "", mets.get("LABEL", "")) or None,
        "lccn": _text(mets, ".//{*}identifier[@type='lccn']"),
        "date": date and (read_date(date) or date),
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
    """One image for each stem, and the files that are no images."""
    copies: dict[str, list[Source]] = {}
    images = [file for file in files if file.name.lower().endswith(_BEST_FIRST)]
    for file in sorted(images, key=lambda f: _BEST_FIRST.index("." + f.name.lower().rpartition(".")[2])):
        copies.setdefault(posixpath.splitext(file.name)[0].lower(), []).append(file)
    return [*map(_best, copies.values()), *(file for file in files if file not in images)]


def _best(copies: list[Source]) -> Source:
    """The first that can be read. An empty or archived file counts only if there is no other."""
    usable = (copy for copy in copies if copy.size and (len(copies) == 1 or _within_reach(copy)))
    best = next(usable, None) or next((copy for copy in copies if copy.size), copies[0])
    passed = tuple(copy.name for copy in copies[: copies.index(best)] if copy.size != 0)
    others = (copy.name for copy in copies if copy is not best)
    return replace(best, aliases=(*best.aliases, *others), out_of_reach=passed)


def _within_reach(file: Source) -> bool:
    if file.cold:  # a listing does not say whether it has been restored
        try:
            read_file(file.location, 1)
        except Unreachable:
            return False
    return not file.problem


def _text(element: Element, path: str) -> str | None:
    return (element.findtext(path) or "").strip() or None


def _number(text: str | None) -> int | None:
    return int(text) if text and text.isdecimal() and len(text) < 10 else None
