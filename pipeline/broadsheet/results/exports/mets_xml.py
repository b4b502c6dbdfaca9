"""One issue's METS 1.12 document."""

import mimetypes
import posixpath
from datetime import UTC, datetime
from itertools import groupby
from typing import Any, NamedTuple
from urllib.parse import quote
from xml.etree.ElementTree import Element

from broadsheet.results.exports.alto import STORY_TYPES
from broadsheet.results.exports.markup import child, document, legal, root_element
from broadsheet.results.issues import Issue
from broadsheet.version import __version__

NAMESPACE = "http://www.loc.gov/METS/"
_SCHEMA = "http://www.loc.gov/standards/mets/mets.xsd"
_MODS = "http://www.loc.gov/mods/v3"


class MetsStory(NamedTuple):
    story_id: int
    kind: str
    headline: str | None
    blocks: list[tuple[str | None, str, bool]]  # role, ALTO ID, and whether a picture has lettering


class MetsPage(NamedTuple):
    page_id: str
    number: int
    alto: str  # from the export's folder
    image: str  # from the ALTO file's folder, or absolute
    metadata: dict[str, Any]
    stories: list[MetsStory]


def mets(issue: Issue, pages: list[MetsPage], folder: str) -> bytes:
    """`folder` is where the file will lie, within the export's."""
    title = pages[0].metadata.get("title")
    label = ", ".join(filter(None, [str(title or issue.name), issue.date])) or "Pages"
    root = root_element("mets", NAMESPACE, _SCHEMA)
    root.attrib |= {"xmlns:xlink": "http://www.w3.org/1999/xlink", "TYPE": "newspaper", "LABEL": legal(label)}
    header = child(root, "metsHdr", CREATEDATE=datetime.now(UTC).isoformat(timespec="seconds"))
    agent = child(header, "agent", ROLE="CREATOR", TYPE="OTHER", OTHERTYPE="SOFTWARE")
    child(agent, "name", f"Broadsheet {__version__}")
    _describe(root, issue, title, pages[0].metadata.get("lccn"))
    _add_files(child(root, "fileSec"), pages, folder)
    _add_pages(child(child(root, "structMap", TYPE="PHYSICAL"), "div", TYPE="physSequence"), pages)
    logical = child(root, "structMap", TYPE="LOGICAL")
    _add_stories(child(logical, "div", ID="issue", TYPE="issue", DMDID="description", LABEL=label), pages)
    return document(root)


def _describe(root: Element, issue: Issue, title: object, lccn: object) -> None:
    wrap = child(child(root, "dmdSec", ID="description"), "mdWrap", MDTYPE="MODS")
    mods = child(child(wrap, "xmlData"), "mods", xmlns=_MODS)
    child(child(mods, "titleInfo"), "title", str(title or issue.name or "Pages"))
    if issue.date:
        origin = child(mods, "originInfo")
        child(origin, "dateIssued", issue.date)
        if issue.edition:
            child(origin, "edition", issue.edition)
    if lccn:
        child(mods, "identifier", str(lccn), type="lccn")


def _add_files(section: Element, pages: list[MetsPage], folder: str) -> None:
    images, altos = child(section, "fileGrp", USE="IMAGE"), child(section, "fileGrp", USE="FULLTEXT")
    for place, page in enumerate(pages, 1):
        alto = posixpath.relpath(f"/{page.alto}", f"/{folder}")
        scheme, remote, path = page.image.partition("://")
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(alto), page.image))
        image = f"{scheme}://{quote(path, safe='/:')}" if remote else quote(beside, errors="surrogateescape")
        for group, name, url in ((images, "image", image), (altos, "alto", quote(alto))):
            file = child(group, "file", ID=f"{name}{place}")
            if kind := "text/xml" if group is altos else mimetypes.guess_type(url)[0]:
                file.set("MIMETYPE", kind)
            child(file, "FLocat", None, LOCTYPE="URL", **{"xlink:href": url})


def _add_pages(sequence: Element, pages: list[MetsPage]) -> None:
    distinct = len({page.number for page in pages}) == len(pages)  # not so if the issue is several files
    for place, page in enumerate(pages, 1):
        order = page.number if distinct else place
        div = child(sequence, "div", ID=f"page{place}", TYPE="page", ORDER=order, LABEL=page.page_id)
        for name in ("image", "alto"):
            child(div, "fptr", FILEID=f"{name}{place}")


def _add_stories(issue: Element, pages: list[MetsPage]) -> None:
    stories = ((place, story) for place, page in enumerate(pages, 1) for story in page.stories)
    for order, (place, story) in enumerate(stories, 1):
        name = f"page{place}-s{story.story_id}"
        div = child(issue, "div", ID=name, TYPE=STORY_TYPES[story.kind], ORDER=order)
        if story.headline:
            div.set("LABEL", legal(story.headline))
        for role, blocks in groupby(story.blocks, lambda block: block[0]):
            areas = child(child(child(div, "div", TYPE=role or "body"), "fptr"), "seq")
            for _, block, lettered in blocks:
                for begin in (block, f"{block}-text")[: 1 + lettered]:
                    child(areas, "area", FILEID=f"alto{place}", BETYPE="IDREF", BEGIN=begin)
