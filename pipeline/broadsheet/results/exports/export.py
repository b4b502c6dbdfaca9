"""Exporting a selection's pages, several at a time."""

import os
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from broadsheet.errors import PageError
from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.results.exports.alto import alto
from broadsheet.results.exports.coco import Coco
from broadsheet.results.exports.crops import Crops
from broadsheet.results.exports.names import Names
from broadsheet.results.exports.page_xml import page_xml
from broadsheet.results.exports.target import Format, Target
from broadsheet.results.page import Page
from broadsheet.results.selection import Selection
from broadsheet.store.records import DONE
from broadsheet.version import __version__

_MOST_THREADS = 8  # each may hold a full-size page


class _PageXml(Format):
    render: ClassVar = staticmethod(lambda page, image, _: page_xml(page, image, page.page_id))

    def page(self, page: Page) -> tuple[None, str | None]:
        file = self.target.check_ours(f"{self.target.stem(page)}.xml", b">Broadsheet")
        image, warning = self.target.image_for(page)
        written = image.startswith(f"{self.target.stem(page)}.image")
        file.write(self.render(page, posixpath.basename(image) if written else image, __version__))
        return None, warning


class _Alto(_PageXml):
    render: ClassVar = staticmethod(alto)


FORMATS: dict[str, type[Format]] = {"page": _PageXml, "alto": _Alto, "coco": Coco, "crops": Crops}


@dataclass
class Exported:
    total: int
    pages: int = 0
    failed: int = 0
    warned: int = 0
    problem: str | None = None  # the latest


def export(
    selection: Selection,
    folder: Location,
    format: str,
    images: bool,
    threads: int | None,
    progress: Callable[[Exported], None],
) -> Exported:
    """A page whose source cannot be read has no crops; the other pages go on."""
    catalog, done = selection._catalog, selection.query(status=DONE)
    keys = catalog.each_part(
        lambda part: part.read("pages", ["page_id", "source_page", "source_pages"]).to_pydict()
    )
    names = Names(key for columns in keys for key in zip(*columns.values()))
    writer = FORMATS[format](Target(folder, names, selection._sources, images))
    tally = Exported(done.count("pages"))

    def attempt(page: Page) -> tuple[Any, str | None] | PageError:
        try:
            return writer.page(page)
        except PageError as error:
            return error.with_traceback(None)

    def entries() -> Iterator[Any]:
        for outcome in in_order(attempt, done, threads or min(os.cpu_count() or 1, _MOST_THREADS)):
            if isinstance(outcome, PageError):
                tally.failed, tally.problem = tally.failed + 1, str(outcome)
            else:
                entry, warning = outcome
                tally.pages += 1
                tally.warned += bool(warning)
                tally.problem = warning or tally.problem
                yield entry
            progress(tally)

    writer.finish(entries())
    return tally
