"""TRUTH: images with PAGE XML beside them."""

import posixpath
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import cv2
import numpy as np

from broadsheet.archive.discover import discover
from broadsheet.archive.formats.base import Scan
from broadsheet.archive.listing import describe
from broadsheet.archive.source import Source, open_source
from broadsheet.errors import PageError, UsageError, unknown
from broadsheet.files.location import Location
from broadsheet.files.xml import local_name, read_xml
from broadsheet.layout import CLASSES, KINDS, PICTURE, RULE, TEXT

UNJUDGED = len(CLASSES)
_REGIONS = {
    **dict.fromkeys(("TextRegion", "TableRegion", "MathsRegion"), TEXT),
    **dict.fromkeys(
        ("ImageRegion", "GraphicRegion", "LineDrawingRegion", "ChartRegion", "MapRegion"), PICTURE
    ),
    "SeparatorRegion": RULE,
    "UnknownRegion": UNJUDGED,
}

Outline = tuple[int, np.ndarray]  # a class, and (n, 2) points as shares of the page's width and height


@dataclass(frozen=True)
class TruthPage:
    source: Source
    outlines: list[Outline]
    labelled: frozenset[int]  # any other class may be on the page unmarked
    title: str
    collection: str  # the manifest's `set`


def read_truth(truth: Location) -> list[TruthPage]:
    """A manifest may give `classes` (those labelled; all by default), `title` or `group`, and `set`."""
    pages, bare = [], []
    for source in discover(truth):
        name = source.location.name
        beside = (source.location.parent / f"{stem}.xml" for stem in (name, posixpath.splitext(name)[0]))
        xml = next((file for file in beside if describe(Source("", file)).size is not None), None)
        if xml is None:
            bare.append(source.name)
            continue
        given = {key: str(value) for key, value in source.metadata.items() if value is not None}
        title = given.get("title") or given.get("group") or posixpath.dirname(source.name) or source.name
        labelled = _classes(given.get("classes", " ".join(KINDS)))
        pages.append(TruthPage(source, read_page_xml(xml), labelled, title, given.get("set", "all")))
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
    page = read_xml(file).find("{*}Page")
    if page is None:
        raise UsageError(f"{file} is not PAGE XML: it has no Page element.")
    try:
        size = np.array([float(page.attrib["imageWidth"]), float(page.attrib["imageHeight"])])
        if not (size > 0).all():
            raise ValueError("the page has no size")
        found = [
            (_REGIONS[local_name(node)], _points(node))
            for node in page.iter()
            if local_name(node) in _REGIONS
        ]
    except (KeyError, ValueError) as error:
        raise UsageError(f"{file} has a missing or malformed size or coordinate: {error}.") from None
    return [(kind, points / size) for kind, points in found if len(points) > 1]


def paint(outlines: Iterable[Outline], shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The class and the outline number (from 1) of each pixel. Where outlines overlap, the smaller wins."""
    rings = [(kind, np.rint(points * shape[::-1]).astype(np.int32)) for kind, points in outlines]
    numbers = np.zeros(shape, np.uint16)
    for index in np.argsort([-cv2.contourArea(ring) for _, ring in rings], kind="stable"):
        cv2.fillPoly(numbers, [rings[index][1]], int(index) + 1)
    return np.array([0, *(kind for kind, _ in rings)], np.uint8).take(numbers), numbers


def _points(region: Element) -> np.ndarray:
    coords = region.find("{*}Coords")
    if coords is None:
        return np.empty((0, 2))
    listed = [[point.attrib["x"], point.attrib["y"]] for point in coords.findall("{*}Point")]  # before 2013
    return np.array(listed or [pair.split(",") for pair in coords.get("points", "").split()], float).reshape(
        -1, 2
    )


def _classes(names: str) -> frozenset[int]:
    words = re.findall(r"\w+", names.lower())
    for word in words:
        if word not in KINDS:
            raise unknown("class", word, KINDS)
    return frozenset(map(CLASSES.index, words))
