"""What every reader of vectors gives."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from ....core.arrays import Array
from ....sar.geometry.locating import to_degrees
from ...export.vectors import PART_OF

_GAPS = {"", "-", "–", "?", "n/a", "#n/a", "na", "nan", "null", "none"}


class Drawn(NamedTuple):
    kind: str
    """One of "point", "line" and "polygon"."""
    points: Array
    """[point, (longitude, latitude)], or (column, row). A polygon is one ring, not closed, with a slit to each hole."""
    properties: Mapping[str, Any]


class Drawing(NamedTuple):
    items: list[Drawn]
    in_degrees: bool


def parsed(parse: Callable[[Any], shapely.Geometry], source: object) -> shapely.Geometry:
    try:
        return parse(source)
    except shapely.errors.GeometryTypeError as error:
        raise ValueError(f"it has a geometry of an unknown type ({str(error)[:80]}).") from error
    except (shapely.errors.ShapelyError, ValueError, TypeError) as error:
        raise ValueError(f"it has a shape with too few positions, or one that is no number ({error}).") from error


def items_of(geometry: shapely.Geometry | None, properties: Mapping[str, Any], number: int) -> list[Drawn]:
    """Return the parts of the feature with this ``number``."""
    items = [] if geometry is None else list(_parts_of(geometry, properties))
    shared = {**properties, PART_OF: number}
    return [each._replace(properties=shared) for each in items] if len(items) > 1 else items


def in_degrees(items: list[Drawn], crs: str) -> list[Drawn]:
    if not (transformer := to_degrees(crs)):
        raise ValueError(f"its CRS, {crs[:80]}, is not known. Save it in WGS 84.")
    return [each._replace(points=np.column_stack(transformer.transform(*each.points.T))) for each in items]


def with_gaps_empty(drawing: Drawing) -> Drawing:
    """Among numbers, a word such as "n/a" means that there is none. It would make text of them all."""
    columns: dict[str, set[type]] = {}
    for item in drawing.items:
        for name, value in item.properties.items():
            columns.setdefault(name, set()).update([] if _is_gap(value) else [type(value)])
    numeric = {name for name, kinds in columns.items() if kinds and kinds <= {int, float}}
    # The parts of one feature share their properties, and go on doing so.
    emptied = {
        id(own): {name: None if name in numeric and _is_gap(value) else value for name, value in own.items()}
        for own in (item.properties for item in drawing.items)
    }
    return drawing._replace(items=[each._replace(properties=emptied[id(each.properties)]) for each in drawing.items])


def _is_gap(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _GAPS)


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
