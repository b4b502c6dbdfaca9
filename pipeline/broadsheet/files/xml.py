"""XML from users' files, read without entities or the network."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from broadsheet.errors import UsageError
from broadsheet.files.location import Location


def read_xml(file: Location) -> Element:
    try:
        return fromstring(file.read())
    except DefusedXmlException:
        raise UsageError(f"{file} declares XML entities, which are not read.") from None
    except (ParseError, ValueError, LookupError) as error:
        raise UsageError(f"{file} is not well-formed XML ({error}).") from None


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]
