"""KML and KMZ. GDAL is not used, since a document may link to others, anywhere."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ....core.memory import check_metadata_size
from ...access.xml import Element, parse_xml
from .drawing import Drawing, items_of, parsed

_TYPES = {"int": int, "uint": int, "short": int, "ushort": int, "float": float, "double": float}


def read_kml(path: Path) -> Drawing:
    root = parse_xml(_unzipped(path) if zipfile.is_zipfile(path) else path)
    types = {each.get("name"): _TYPES.get(each.get("type", ""), str) for each in root.iter("SimpleField")}
    items = []
    for number, mark in enumerate(root.iter("Placemark"), 1):
        properties: dict[Any, Any] = {name: text for name in ("name", "description") if (text := mark.findtext(name))}
        properties |= {each.get("name"): each.findtext("value") for each in mark.iter("Data")}
        for each in (each for each in mark.iter("SimpleData") if each.text):
            properties[each.get("name")] = types.get(each.get("name"), str)(each.text)
        items += items_of(
            parsed(lambda mark: shapely.GeometryCollection(list(_shapes(mark))), mark), properties, number
        )
    if not items and root.find(".//NetworkLink") is not None:
        raise ValueError("it only links to another document, and links are never followed. Open that one.")
    return Drawing(items, True)


def _unzipped(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        if (entry := next((each for each in archive.infolist() if each.filename.endswith(".kml")), None)) is None:
            raise ValueError("it is a zip with no KML in it.")
        check_metadata_size(entry.file_size)
        return archive.open(entry).read(entry.file_size)


def _shapes(parent: Element) -> Iterator[shapely.Geometry]:
    for each in parent:
        if each.tag == "MultiGeometry":
            yield from _shapes(each)
        elif each.tag == "Polygon":
            rings = [_positions(ring) for side in ("outer", "inner") for ring in each.findall(f"{side}BoundaryIs/*")]
            yield shapely.Polygon(rings[0], rings[1:])
        elif each.tag in ("Point", "LineString", "LinearRing"):
            yield (shapely.Point if each.tag == "Point" else shapely.LineString)(_positions(each))
        elif each.tag in ("Track", "MultiTrack", "Model"):
            raise ValueError(f"a {each.tag} is not read; save it as a line")


def _positions(shape: Element) -> Any:
    text = re.sub(r"\s*,\s*", ",", shape.findtext("coordinates") or "")
    return np.array([each.split(",")[:2] for each in text.split()], float)
