"""What every reader of vectors gives."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from ....core.arrays import Array
from ....sar.geometry.locating import to_degrees
from ...export.vectors import PART_OF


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
