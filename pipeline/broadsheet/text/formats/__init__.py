"""The files that OCR comes in. Each is known by what it holds, not by its name."""

import re
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from broadsheet.errors import PageError
from broadsheet.text.formats.alto import alto_pages
from broadsheet.text.formats.hocr import hocr_pages
from broadsheet.text.formats.page_xml import page_xml_pages
from broadsheet.text.ocr import Ocr

MAX_BYTES = 64 << 20  # a page's ALTO has one or two million
_HEAD_BYTES = 1 << 16
_SIGNS = {
    "alto": re.compile(rb"<(\w+:)?alto[\s>]", re.IGNORECASE),
    "page": re.compile(rb"<(\w+:)?PcGts[\s>]"),
    "hocr": re.compile(rb"class\s*=\s*[\"']?[\w ]{0,100}ocr_page"),
}


def format_of(data: bytes) -> str | None:
    """One of "alto", "page" and "hocr", or None for any other file."""
    head = data[:_HEAD_BYTES].replace(b"\0", b"")  # UTF-16
    return next((name for name, sign in _SIGNS.items() if sign.search(head)), None)


def parse(data: bytes, format: str) -> list[Ocr]:
    """The words of each page. A PageError gives the cause as a clause about the file."""
    if len(data) > MAX_BYTES:
        raise PageError(f"it is larger than the limit of {MAX_BYTES >> 20} MB")
    if format == "hocr":
        return hocr_pages(data)
    try:
        root = fromstring(data.lstrip(b" \t\r\n"))
    except DefusedXmlException:
        raise PageError("it declares XML entities, which are not read") from None
    except (ParseError, ValueError, LookupError) as error:
        raise PageError(f"it is not well-formed XML ({error})") from None
    return alto_pages(root) if format == "alto" else page_xml_pages(root)
