"""The formats that are an XML file for each page."""

import posixpath
from abc import abstractmethod
from typing import Any, ClassVar

from broadsheet.results.exports import alto, page_xml
from broadsheet.results.exports.target import PageFormat
from broadsheet.results.page import Page

MARK = b">Broadsheet"  # in every XML file's note of what made it


class _XmlFiles(PageFormat):
    namespace: ClassVar[str]

    @abstractmethod
    def render(self, page: Page, image: str) -> bytes: ...

    def entry(self, page: Page, image: str) -> Any:
        """What `finish` is told of the page."""

    def page(self, page: Page) -> tuple[Any, str | None]:
        stem = self.target.stem(page)
        file = self.target.check_ours(f"{stem}.xml", MARK, self.namespace.encode())
        image, warning = self.target.image_for(page, posixpath.dirname(stem))
        file.write(self.render(page, image))
        return self.entry(page, image), warning


class PageFiles(_XmlFiles):
    namespace = page_xml.NAMESPACE

    def render(self, page: Page, image: str) -> bytes:
        return page_xml.page_xml(page, image, page.page_id, page._text)


class AltoFiles(_XmlFiles):
    namespace = alto.NAMESPACE

    def render(self, page: Page, image: str) -> bytes:
        return alto.alto(page, image, page.page_id, self.target.numbering.number(page.info), page._text)
