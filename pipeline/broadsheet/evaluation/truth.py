"""TRUTH: images with PAGE XML beside them."""

import posixpath
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.archive.discover import discover
from broadsheet.archive.formats.base import Scan
from broadsheet.archive.listing import describe
from broadsheet.archive.source import Source, open_source
from broadsheet.errors import PageError, UsageError, unknown
from broadsheet.evaluation.names import MEASURES, READING_MEASURES, ROLE_MEASURES
from broadsheet.evaluation.parts import PAGE_KINDS, UNJUDGED, UNSURE, Part, points_of, read_parts
from broadsheet.files.location import Location
from broadsheet.files.xml import local_name, read_xml
from broadsheet.layout import CLASSES, KINDS

__all__ = ["UNJUDGED", "Outline", "TruthPage", "paint", "read_page_xml", "read_truth", "truth_scan"]

_TEXT_MEASURES = ("cer",)  # a manifest may list these for other scorers

Outline = tuple[int, np.ndarray]  # a class, and (n, 2) points as shares of the page's width and height


@dataclass(frozen=True)
class TruthPage:
    source: Source
    outlines: list[Outline]
    labelled: frozenset[int]  # any other class may be on the page unmarked
    title: str
    collection: str  # the manifest's `set`
    parts: Sequence[Part] = ()  # in reading order, if `has_order`
    has_order: bool = False
    measures: frozenset[str] | None = None  # the only ones to be taken, if the manifest lists any

    @property
    def has_stories(self) -> bool:
        """Whether stories are marked. On a page of adverts alone, there are none to mark."""
        news = [part for part in self.parts if part.role not in ("advert", "header", UNSURE, None)]
        return any(part.story for part in news or self.parts)

    @property
    def has_roles(self) -> bool:
        """Without stories, a headline is the sign that someone has told the text's roles apart."""
        return self.has_stories or any(part.role == "headline" for part in self.parts)

    @property
    def has_lines(self) -> bool:
        return any(len(line.baseline) > 1 for part in self.parts for line in part.lines)

    @property
    def reading_measures(self) -> frozenset[str]:
        """Those that the manifest lists, or else all that this truth allows."""
        if self.measures is not None:
            return self.measures.intersection(READING_MEASURES)
        allowed = dict.fromkeys(READING_MEASURES, self.has_stories) | dict.fromkeys(
            ROLE_MEASURES, self.has_roles
        )
        allowed |= {"lines": self.has_lines, "links": self.has_stories or (self.has_lines and self.has_order)}
        return frozenset(name for name in allowed if allowed[name])


def read_truth(truth: Location) -> list[TruthPage]:
    """Images, each with the PAGE XML file of its name.

    A manifest may give `truth` (another PAGE file, from the manifest's folder), `classes` (those labelled;
    all by default), `measures` (the only ones to take), `title` or `group`, and `set`.
    """
    pages, bare = [], []
    for source in discover(truth):
        given = {key: str(value) for key, value in source.metadata.items() if value is not None}
        xml = _named(truth, given["truth"]) if "truth" in given else _beside(source.location)
        if xml is None:
            bare.append(source.name)
            continue
        title = given.get("title") or given.get("group") or posixpath.dirname(source.name) or source.name
        labelled = frozenset(
            map(CLASSES.index, _words(given.get("classes", " ".join(KINDS)), "class", KINDS))
        )
        known = (*MEASURES, *READING_MEASURES, *_TEXT_MEASURES)
        measures = frozenset(_words(given["measures"], "measure", known)) if "measures" in given else None
        outlines, parts, ordered = _read(xml)
        pages.append(
            TruthPage(source, outlines, labelled, title, given.get("set", "all"), parts, ordered, measures)
        )
    if not pages:
        raise UsageError(f"No image in {truth} has a PAGE XML file of the same name beside it.")
    if bare:
        warnings.warn(
            f"{len(bare)} of the images have no PAGE XML and are left out, such as {bare[0]}.", stacklevel=1
        )
    return pages


@contextmanager
def truth_scan(page: TruthPage) -> Iterator[Scan]:
    """The page's pixels. Any error names the file."""
    try:
        with open_source(page.source.location) as document:
            yield document.page(0)
    except PageError as error:
        raise PageError(f"{page.source.location}: {error}") from error


def read_page_xml(file: Location) -> list[Outline]:
    return _read(file)[0]


def paint(outlines: Iterable[Outline], shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The class and the outline number (from 1) of each pixel. Where outlines overlap, the smaller wins."""
    rings = [(kind, np.rint(points * shape[::-1]).astype(np.int32)) for kind, points in outlines]
    numbers = np.zeros(shape, np.uint16)
    for index in np.argsort([-cv2.contourArea(ring) for _, ring in rings], kind="stable"):
        cv2.fillPoly(numbers, [rings[index][1]], int(index) + 1)
    return np.array([0, *(kind for kind, _ in rings)], np.uint8).take(numbers), numbers


def _read(file: Location) -> tuple[list[Outline], list[Part], bool]:
    """The outlines, the parts, and whether an order is given."""
    page = read_xml(file).find("{*}Page")
    if page is None:
        raise UsageError(f"{file} is not PAGE XML: it has no Page element.")
    try:
        size = np.array([float(page.attrib["imageWidth"]), float(page.attrib["imageHeight"])])
        if not (size > 0).all():
            raise ValueError("the page has no size")
        found = [
            (PAGE_KINDS[tag], points_of(node))
            for node in page.iter()
            if (tag := local_name(node)) in PAGE_KINDS
        ]
        parts = read_parts(page, size)
    except (KeyError, ValueError) as error:
        raise UsageError(f"{file} has a missing or malformed size, coordinate or index: {error}.") from None
    outlines = [(kind, points / size) for kind, points in found if len(points) > 1]
    return outlines, parts, page.find("{*}ReadingOrder/*/*") is not None


def _beside(image: Location) -> Location | None:
    files = (image.parent / f"{stem}.xml" for stem in (image.name, posixpath.splitext(image.name)[0]))
    return next((file for file in files if describe(Source("", file)).size is not None), None)


def _named(manifest: Location, name: str) -> Location:
    name = name.replace("\\", "/")
    if "://" in name or (manifest.local and re.match(r"/|[A-Za-z]:/", name)):
        file = Location.of(name, manifest.options)
    else:
        file = replace(manifest, path=posixpath.normpath((manifest.parent / name).path))
    if describe(Source("", file)).size is None:
        raise UsageError(f"{manifest} names the truth {file}, which does not exist.")
    return file


def _words(names: str, what: str, known: Sequence[str]) -> list[str]:
    words = re.findall(r"\w+", names.lower())
    for word in words:
        if word not in known:
            raise unknown(what, word, known)
    return words
