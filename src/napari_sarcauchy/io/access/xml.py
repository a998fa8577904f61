"""XML, with no entities and a bounded size."""

from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from ...core.arrays import Array
from ...core.memory import check_metadata_size

Element = ElementTree.Element


class _AtRootError(Exception):
    pass


def check_xml(text: bytes) -> None:
    """Refuse a document type, which is where entities are declared. Only the start of the text is parsed."""

    def refuse(*_: Any) -> None:
        raise ValueError("its XML declares a document type or entities, which are never expanded.")

    def stop(*_: Any) -> None:
        raise _AtRootError

    check_metadata_size(len(text))
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(_AtRootError):
        parser.Parse(text, True)


def parse_xml(source: bytes | Path) -> Element:
    """Return the root, with namespaces taken off every tag."""
    if isinstance(source, Path):
        check_metadata_size(source.stat().st_size)
        source = source.read_bytes()
    try:
        check_xml(source)
        root = ElementTree.fromstring(source)
    except (expat.ExpatError, ElementTree.ParseError) as error:
        raise ValueError(f"its XML is cut short or damaged ({error}).") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def text_of(element: Element, path: str) -> str:
    if not (text := (element.findtext(path) or "").strip()):
        raise ValueError(f"its metadata lacks {path.rpartition('/')[2]}.")
    return text


def number_of(element: Element, path: str) -> float:
    return float(text_of(element, path))


def numbers_of(element: Element, path: str) -> Array:
    return np.array(text_of(element, path).replace(",", " ").split(), float)
