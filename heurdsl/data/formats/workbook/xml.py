"""XML without its namespaces, which differ between the versions of a format."""

from __future__ import annotations

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse


def elements(content: bytes, *names: str) -> Iterator[Element]:
    """Each element with one of these names, once it is whole. It is emptied afterwards, to save memory."""
    for _, element in iterparse(io.BytesIO(content)):
        element.tag = element.tag.rpartition("}")[2]
        if element.tag in names:
            yield element
            element.clear()


def attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
