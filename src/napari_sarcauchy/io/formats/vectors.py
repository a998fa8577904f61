"""Points, lines and polygons from GeoJSON, and from the CSV that we write."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.memory import check_metadata_size
from ...sar.geometry.locating import to_degrees
from ..access.errors import naming
from ..access.text import decoded, plain_digits, table_dialect

_PAIRS = ("longitude", "latitude"), ("column", "row")
_POSITIONS = {prefix + name for pair in _PAIRS for name in pair for prefix in ("", "end_")} | {"outline"}
_COLUMN = "longitude|column"
_HEAD = 4096  # bytes that hold a table's header


class Drawn(NamedTuple):
    kind: str
    """One of "point", "line" and "polygon"."""
    points: Array
    """[point, (longitude, latitude)], or (column, row). A polygon is one ring, not closed, with a slit to each hole."""
    properties: Mapping[str, Any]


class Drawing(NamedTuple):
    items: list[Drawn]
    in_degrees: bool


def is_vectors(path: Path) -> bool:
    if path.suffix.lower() != ".csv" or not path.is_file():
        return path.suffix.lower() == ".geojson"
    with path.open("rb") as file:
        table, _ = table_dialect(decoded(file.read(_HEAD)), _COLUMN)
    header = next(iter(table.lower().splitlines()), "")
    names = set(re.findall(r"\w+", header))
    return any(set(pair) <= names for pair in _PAIRS) and "mmsi" not in names


def read_vectors(path: Path) -> Drawing:
    with naming(path):
        check_metadata_size(path.stat().st_size)
        text = decoded(path.read_bytes())
        drawing = _from_table(text) if path.suffix.lower() == ".csv" else _from_geojson(text)
        if not drawing.items:
            raise ValueError("it holds no point, line or polygon.")
        for number, (kind, points, _) in enumerate(drawing.items, 1):
            if len(points) < {"point": 1, "line": 2, "polygon": 3}[kind] or not np.isfinite(points).all():
                raise ValueError(f"its feature {number} is a {kind} with too few positions, or one that is no number.")
            if drawing.in_degrees and (np.abs(points) > (360, 90)).any():
                raise ValueError(
                    f"its feature {number} is not in degrees of longitude and latitude. Save it in WGS 84."
                )
        return drawing


def _from_geojson(text: str) -> Drawing:
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON, or is cut short ({error}).") from error
    if not isinstance(root, dict) or "type" not in root:
        raise ValueError("it is JSON, but not GeoJSON.")
    items = list(_items(root, {}))
    # Before RFC 7946 a file could name its own CRS, and many still do.
    if name := ((root.get("crs") or {}).get("properties") or {}).get("name"):
        if not (transformer := to_degrees(str(name))):
            raise ValueError(f"its CRS, {str(name)[:80]}, is not known. Save it in WGS 84.")
        items = [each._replace(points=np.column_stack(transformer.transform(*each.points.T))) for each in items]
    return Drawing(items, (root.get("sarcauchy") or {}).get("coordinates") != "column, row")


def _items(node: Any, properties: Mapping[str, Any]) -> Iterator[Drawn]:
    """GDAL is not used, since it drops a damaged part of a shape, and takes an unknown CRS for WGS 84, in silence."""
    kind = node and node["type"]
    if kind == "FeatureCollection":
        for each in node["features"]:
            yield from _items(each, properties)
    elif kind == "Feature":
        listed = (node.get("properties") or {}).items()
        flat = {key: json.dumps(value) if isinstance(value, dict | list) else value for key, value in listed}
        yield from _items(node.get("geometry"), flat)
    elif kind:
        yield from _parts_of(_parsed(shapely.geometry.shape, node), properties)


def _parsed(parse: Callable[[Any], shapely.Geometry], source: object) -> shapely.Geometry:
    try:
        return parse(source)
    except shapely.errors.GeometryTypeError as error:
        raise ValueError(f"it has a geometry of an unknown type ({str(error)[:80]}).") from error
    except (shapely.errors.ShapelyError, ValueError, TypeError) as error:
        raise ValueError(f"it has a shape with too few positions, or one that is no number ({error}).") from error


def _parts_of(geometry: shapely.Geometry, properties: Mapping[str, Any]) -> Iterator[Drawn]:
    if geometry.is_empty:
        return
    if isinstance(geometry, shapely.Point):
        yield Drawn("point", shapely.get_coordinates(geometry), properties)
    elif isinstance(geometry, shapely.LineString):
        yield Drawn("line", shapely.get_coordinates(geometry), properties)
    elif isinstance(geometry, shapely.Polygon):
        yield Drawn("polygon", _one_ring(geometry), properties)
    else:
        for part in shapely.get_parts(geometry):
            yield from _parts_of(part, properties)


def _one_ring(polygon: shapely.Polygon) -> Array:
    """Return a ring that leaves the outer at its first vertex, goes round each hole the other way, and comes back."""
    outer = shapely.get_coordinates(polygon.exterior)
    pieces = [outer[:-1]]
    for hole in polygon.interiors:
        inner = shapely.reverse(hole) if hole.is_ccw == polygon.exterior.is_ccw else hole
        pieces += [outer[:1], shapely.get_coordinates(inner)]
    return np.concatenate(pieces)


def _from_table(text: str) -> Drawing:
    text, delimiter = table_dialect(text, _COLUMN)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter)
    reader.fieldnames = [
        name.strip().lower() if name.strip().lower() in _POSITIONS else name.strip() for name in reader.fieldnames or ()
    ]
    pair = next(pair for pair in _PAIRS if set(pair) <= set(reader.fieldnames))
    items: list[Drawn] = []
    for row in reader:
        if not any(isinstance(value, str) and value.strip() for value in row.values()):
            continue
        properties = {name: _value(text, delimiter) for name, text in row.items() if name and name not in _POSITIONS}
        if outline := row.get("outline"):
            items += _parts_of(_parsed(shapely.from_wkt, outline), properties)
            continue
        ends = [[_value(row.get(prefix + name), delimiter) for name in pair] for prefix in ("", "end_")]
        ends = ends[:1] if ends[1] == [None, None] else ends
        if not all(isinstance(value, int | float) for end in ends for value in end):
            raise ValueError(f"its line {reader.line_num} has no number for the {pair[0]} or the {pair[1]}.")
        items.append(Drawn("line" if ends[1:] else "point", np.array(ends, float), properties))
    return Drawing(items, pair == _PAIRS[0])


def _value(text: str | None, delimiter: str) -> Any:
    """A spreadsheet that parts its cells by semicolons writes a decimal comma. A leading zero marks a name."""
    if text is None or not text.strip():
        return None
    number = plain_digits(text) if delimiter == "," else plain_digits(text).replace(",", ".")
    if re.fullmatch(r"[-+]?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", number):
        with suppress(ValueError):
            return int(number)
        return float(number)
    return text[1:] if re.match(r"'[-=+@\t\r]", text) else text
