"""Points, lines and polygons as GeoJSON and CSV."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.release import VERSION
from ...sar.geometry.frames import wrapped
from ...sar.geometry.ground import true_bearing
from ...sar.geometry.locating import is_placed, locate
from ...sar.image.scene import Scene
from ...sar.jobs.settings import plain
from ...sar.ships import AisRecord, Match, Vessel
from ...sar.wakes import Wake
from ..access.atomic import write_text
from .tables import csv_text

FORMAT = 1


class Feature(NamedTuple):
    points: Any
    """[point, (row, column)]: one for a ship, more for a line."""
    properties: Mapping[str, Any]
    ahead: Any = None
    """For a ship with a heading: a place just ahead of it."""
    is_area: bool = False
    degrees: Array | None = None
    """[point, (longitude, latitude)], for a feature that was drawn on the ground and not on one image."""


def ship_feature(number: int, found: Vessel | Wake | Match) -> Feature:
    """With AIS, a ship that has none is "dark"."""
    if isinstance(found, Match):
        feature, status = ship_feature(number, found.found), {"ais": "matched" if found.record else "dark"}
        return feature._replace(properties={**feature.properties, **status, **_of_ais(found.record)})
    vessel, about = found.vessel if isinstance(found, Wake) else found, {"ship": number, "kind": "ship"}
    measures = {name: getattr(vessel, name) for name in ("length", "width", "axis", "peak", "confidence") if vessel}
    if isinstance(found, Vessel):
        return Feature([found.position], about | measures)
    motion = {"heading": found.heading, "speed": found.speed, "note": found.speed_note}
    return Feature([found.ship], about | motion | measures, found.ahead and np.add(found.ship, found.ahead))


def line_features(number: int, found: Vessel | Wake | Match) -> Iterator[Feature]:
    for line in getattr(found.found if isinstance(found, Match) else found, "lines", ()):
        measures = {name: getattr(line, name) for name in ("kind", "bearing", "contrast", "significance")}
        yield Feature([line.start, line.end], {"ship": number} | measures)


def unseen_feature(record: AisRecord) -> Feature:
    return Feature([record.position], {"kind": "ais", "ais": "unseen"} | _of_ais(record))


def survey_features(found: Sequence[Vessel | Wake | Match]) -> Iterator[Feature]:
    """The ships, then their lines, then any tracks with no ship."""
    yield from (ship_feature(*each) for each in enumerate(found, 1))
    yield from (line for each in enumerate(found, 1) for line in line_features(*each))
    yield from map(unseen_feature, getattr(found, "unseen", ()))


def _of_ais(record: AisRecord | None) -> dict[str, Any]:
    return (
        {f"ais_{name}": getattr(record, name) for name in ("mmsi", "name", "speed", "course", "length")}
        if record
        else {}
    )


def write_features(
    path: Path, features: Iterable[Feature], scene: Scene | None, corner: Sequence[int] = (0, 0)
) -> None:
    """Write longitude and latitude where the scene is georeferenced, and else (column, row).

    The scene's first pixel is written as ``corner``.
    """
    place = scene.georeference if scene and is_placed(scene.georeference) else None
    listed = [
        each._replace(
            degrees=locate(place, *np.array([*each.points, *([] if each.ahead is None else [each.ahead])], float).T).T
        )
        if place
        else each
        for each in features
    ]
    in_degrees = bool(place) or any(each.degrees is not None for each in listed)
    entries, rows = [], []
    for own, given, ahead, is_area, degrees in listed:
        points = np.add(own, corner)
        properties = {key: None if value != value else value for key, value in plain(given).items()}
        count = len(points)
        positions = np.asarray(points, float)[:, ::-1] if degrees is None else degrees[:count]
        if not np.isfinite(positions).all():
            raise ValueError("A shape lies too far from the image to be placed on the Earth. Move it, or delete it.")
        if degrees is not None and (ahead is not None or count == 2):
            properties["true_bearing" if ahead is None else "true_heading"] = true_bearing(*degrees[[0, -1]])
        geometry = _area(positions, in_degrees) if is_area else _geometry(positions, in_degrees)
        entries.append({"type": "Feature", "geometry": geometry, "properties": properties})

        rows.append(dict(properties))
        for prefix, index in (("", 0), ("end_", -1))[: 2 if count == 2 else 1]:
            pixel = dict(zip(("row", "column"), points[index], strict=True)) if place or not in_degrees else {}
            ground = dict(zip(("longitude", "latitude"), positions[index], strict=True)) if in_degrees else {}
            rows[-1] |= {prefix + name: float(value) for name, value in (pixel | ground).items()}
        if count > 2:
            text = ", ".join(f"{x!r} {y!r}" for x, y in [*positions.tolist(), *positions[:is_area].tolist()])
            rows[-1]["outline"] = f"POLYGON (({text}))" if is_area else f"LINESTRING ({text})"
    if path.suffix.lower() == ".csv":
        text = csv_text(rows, ("ship", "kind", "row", "column") if scene or not rows else ())
    else:
        about = {"format": FORMAT, "version": VERSION, "coordinates": "degrees" if in_degrees else "column, row"}
        about |= {"scene": scene.name, "provenance": scene.provenance} if scene else {}
        text = json.dumps({"type": "FeatureCollection", "sarcauchy": about, "features": entries}, indent=1)
    write_text(path, text, scene.sources if scene else ())


def _geometry(positions: Array, in_degrees: bool) -> dict[str, Any]:
    """A line that crosses the 180th meridian is cut there, as RFC 7946 asks, or a GIS would draw it round the globe."""
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0].tolist()}
    parts = [[positions[0].tolist()]]
    for (west, south), (east, north) in pairwise(positions.tolist()):
        if in_degrees and abs(east - west) > 180:
            edge = math.copysign(180, west)
            latitude = south + (north - south) * (edge - west) / (wrapped(east - west) or 1)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([east, north])
    return (
        {"type": "MultiLineString", "coordinates": parts}
        if parts[1:]
        else {"type": "LineString", "coordinates": parts[0]}
    )


def _area(positions: Array, in_degrees: bool) -> dict[str, Any]:
    """Rings run anticlockwise, and are cut at the 180th meridian."""
    if in_degrees:
        positions = np.column_stack([np.unwrap(positions[:, 0], period=360), positions[:, 1]])
    parts = [polygon := shapely.Polygon(positions)]
    if in_degrees and np.abs(positions[:, 0]).max() > 180:
        sides = (shapely.transform(polygon, lambda at, turn=turn: at + np.array([turn, 0])) for turn in (-360, 0, 360))
        cuts = (shapely.get_parts(shapely.clip_by_rect(side, -180, -90, 180, 90)) for side in sides)
        parts = [part for cut in cuts for part in cut if part.area]
    rings = [[np.array(part.exterior.coords)[:: 1 if part.exterior.is_ccw else -1].tolist()] for part in parts]
    return {"type": "MultiPolygon", "coordinates": rings} if rings[1:] else {"type": "Polygon", "coordinates": rings[0]}
