"""METS: a file for each issue, whose articles and adverts point into its pages' ALTO files."""

import hashlib
import json
import posixpath
import re
import sqlite3
import unicodedata
from collections.abc import Iterable
from contextlib import closing
from itertools import groupby
from typing import Any

from broadsheet.results.content import by_story
from broadsheet.results.exports.mets_xml import NAMESPACE, MetsPage, MetsStory, mets
from broadsheet.results.exports.names import safe
from broadsheet.results.exports.page_files import MARK, AltoFiles
from broadsheet.results.issues import Issue, issue_of, page_order
from broadsheet.results.page import Page
from broadsheet.results.stored import headline_of

_LONGEST_TITLE = 80  # characters of it in a file's name


class Mets(AltoFiles):
    def entry(self, page: Page, image: str) -> tuple[str, str, str]:
        lettered = {word.region_id for word in page.words}
        stories = [
            MetsStory(
                story.story_id,
                story.kind,
                headline_of(page, story.story_id),
                [(r.role, f"r{r.region_id}", r.kind != "text" and r.region_id in lettered) for r in regions],
            )
            for story, regions in by_story(page)
            if story is not None
        ]
        number, metadata = self.target.numbering.number(page.info), page.metadata
        told = MetsPage(page.page_id, number, f"{self.target.stem(page)}.xml", image, metadata, stories)
        return json.dumps(issue_of(page.info)), page_order(page.info), json.dumps(told, default=str)

    def finish(self, entries: Iterable[Any]) -> None:
        """An issue's pages may lie anywhere in the catalog, so they are brought together on disk."""
        with closing(sqlite3.connect("")) as database:
            database.executescript("CREATE TABLE pages (issue, rank, page); CREATE TABLE names (name UNIQUE)")
            database.executemany("INSERT INTO pages VALUES (?, ?, ?)", entries)
            rows = database.execute("SELECT issue, page FROM pages ORDER BY issue, rank")
            for key, own in groupby(rows, lambda row: row[0]):
                issue, pages = Issue(*json.loads(key)), [_page(row[1]) for row in own]
                stem = _stem(issue, pages)
                folded = unicodedata.normalize("NFC", stem).casefold()
                if not database.execute("INSERT OR IGNORE INTO names VALUES (?)", [folded]).rowcount:
                    stem += "-" + hashlib.blake2b(key.encode(), digest_size=8).hexdigest()
                file = self.target.check_ours(f"{stem}.mets.xml", MARK, NAMESPACE.encode())
                file.write(mets(issue, pages, posixpath.dirname(stem)))


def _page(text: str) -> MetsPage:
    page = MetsPage(*json.loads(text))
    return page._replace(stories=[MetsStory(*story) for story in page.stories])


def _stem(issue: Issue, pages: list[MetsPage]) -> str:
    """In the folder that holds all of the issue's pages."""
    folder = posixpath.commonpath([posixpath.dirname(page.alto) for page in pages])
    if issue.kind == "issue":
        title = posixpath.basename(issue.name.rstrip("/"))[:_LONGEST_TITLE]
        name = "-".join(re.findall(r"\w+", f"{title} {issue.date} {issue.edition and 'ed' + issue.edition}"))
    elif issue.kind == "file":
        name = re.sub(
            r"-p\d+(?=(-[0-9a-f]{16})?$)", "", posixpath.basename(pages[0].alto).removesuffix(".xml")
        )
    else:
        name = posixpath.basename(folder) or "pages"
    return posixpath.join(folder, safe(name))
