"""Ships and wake lines as GeoJSON and CSV."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rasterio import warp
from rasterio.control import GroundControlPoint
from rasterio.transform import GCPTransformer

from ...core.arrays import Array
from ...core.release import VERSION
from ...sar.geometry.bearings import direction
from ...sar.geometry.georeference import Georeference
from ...sar.image.scene import Scene
from ...sar.jobs.settings import plain
from ...sar.wakes import Wake, track
from ..access.atomic import write_text
from ..access.gdal import guarded
from .tables import csv_text

FORMAT = 1


class Feature(NamedTuple):
    points: Any
    """[point, (row, column)]: one for a ship, more for a line."""
    properties: Mapping[str, Any]
    ahead: Any = None
    """For a ship with a heading: a place just ahead of it."""


def ship_features(wakes: Iterable[Wake]) -> Iterator[Feature]:
    for number, wake in enumerate(wakes, 1):
        properties = {"ship": number, "kind": "ship", "heading": wake.heading, "speed": wake.speed}
        ahead = np.subtract(wake.ship, direction(track(wake.lines))) if wake.lines else None
        yield Feature([wake.ship], properties | {"note": wake.speed_note}, ahead)


def wake_features(wakes: Sequence[Wake]) -> Iterator[Feature]:
    yield from ship_features(wakes)
    for number, wake in enumerate(wakes, 1):
        for line in wake.lines:
            measures = {name: getattr(line, name) for name in ("kind", "bearing", "contrast", "significance")}
            yield Feature([line.start, line.end], {"ship": number} | measures)


def write_features(path: Path, features: Iterable[Feature], scene: Scene | None) -> None:
    """Write longitude and latitude where the scene is georeferenced, and else (column, row)."""
    place = scene.georeference if scene and scene.georeference and scene.georeference.crs else None
    listed = list(features)
    # A place ahead, if there is one, follows each feature's own points.
    paths = [np.array([*each.points, *([] if each.ahead is None else [each.ahead])], float) for each in listed]
    degrees = _degrees(place, paths) if place and paths else []
    entries, rows = [], []
    for number, (points, properties, ahead) in enumerate(listed):
        pixels = np.asarray(points, float)
        positions = pixels[:, ::-1]
        properties = {key: None if value != value else value for key, value in plain(properties).items()}
        if place:
            positions = degrees[number][: len(pixels)]
            if ahead is not None:
                properties["true_heading"] = _true_bearing(*degrees[number][[0, -1]])
            elif len(pixels) == 2:
                properties["true_bearing"] = _true_bearing(*positions)
        shape = ("Point", positions[0]) if len(pixels) == 1 else ("LineString", positions)
        geometry = {"type": shape[0], "coordinates": shape[1].tolist()}
        entries.append({"type": "Feature", "geometry": geometry, "properties": properties})
        rows.append(dict(properties))
        for prefix, index in (("", 0), ("end_", -1))[: len(pixels)]:
            values = [*pixels[index], *positions[index]][: 4 if place else 2]
            rows[-1] |= zip(
                (prefix + name for name in ("row", "column", "longitude", "latitude")), values, strict=False
            )
    if path.suffix.lower() == ".csv":
        text = csv_text(rows, ("ship", "kind", "row", "column"))
    else:
        about = {"format": FORMAT, "version": VERSION, "coordinates": "degrees" if place else "column, row"}
        about |= {"scene": scene.name, "provenance": scene.provenance} if scene else {}
        text = json.dumps({"type": "FeatureCollection", "sarcauchy": about, "features": entries}, indent=1)
    write_text(path, text, scene.sources if scene else ())


def _degrees(place: Georeference, paths: list[Array]) -> list[Array]:
    """Return [point, (longitude, latitude)] of each path's pixel centres. One spline is fitted for them all."""
    rows, columns = np.concatenate(paths).T + 0.5
    with guarded():
        if place.transform:
            x, y = np.reshape(place.transform, (2, 3)) @ [columns, rows, np.ones(len(rows))]
        else:
            points = np.array(place.control_points)
            if np.abs(points[:, 2]).max() <= 360:  # keep a scene across the 180th meridian in one piece
                points[:, 2] = (points[:, 2] - points[0, 2] + 180) % 360 - 180 + points[0, 2]
            with GCPTransformer([GroundControlPoint(*point) for point in points], tps=True) as spline:
                x, y = spline.xy(rows, columns, offset="ul")
        longitude, latitude = warp.transform(place.crs, "EPSG:4326", x, y)
    positions = np.column_stack([(np.array(longitude) + 180) % 360 - 180, latitude])
    return np.split(positions, np.cumsum([len(each) for each in paths])[:-1])


def _true_bearing(start: Array, end: Array) -> float:
    """Return degrees from north, for two places a few kilometres apart at most."""
    latitude, squared = math.radians(start[1] + end[1]) / 2, 0.00669438  # the eccentricity of WGS 84
    east = ((end[0] - start[0] + 180) % 360 - 180) * math.cos(latitude) * (1 - squared * math.sin(latitude) ** 2)
    return math.degrees(math.atan2(east, (end[1] - start[1]) * (1 - squared))) % 360
