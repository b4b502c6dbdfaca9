"""XML from ElementTree, which escapes text, less the characters that XML cannot hold at all."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def root_element(tag: str, namespace: str, schema: str) -> Element:
    return Element(
        tag,
        {
            "xmlns": namespace,
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:schemaLocation": f"{namespace} {schema}",
        },
    )


def child(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name: legal(str(value)) for name, value in attributes.items()})
    element.text = text and legal(text)
    return element


def points(polygon: tuple[tuple[int, int], ...]) -> str:
    return " ".join(f"{max(round(x), 0)},{max(round(y), 0)}" for x, y in polygon)


def document(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def legal(text: str) -> str:
    return _FORBIDDEN.sub("\ufffd", text)
