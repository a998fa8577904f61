"""Ships and wake lines as GeoJSON and CSV."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.release import VERSION
from ...sar.geometry.frames import wrapped
from ...sar.geometry.ground import true_bearing
from ...sar.geometry.locating import is_placed, locate
from ...sar.image.scene import Scene
from ...sar.jobs.settings import plain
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


def ship_features(wakes: Iterable[Wake]) -> Iterator[Feature]:
    for number, wake in enumerate(wakes, 1):
        properties = {"ship": number, "kind": "ship", "heading": wake.heading, "speed": wake.speed}
        ahead = wake.ahead and np.add(wake.ship, wake.ahead)
        yield Feature([wake.ship], properties | {"note": wake.speed_note}, ahead)


def wake_features(wakes: Sequence[Wake]) -> Iterator[Feature]:
    yield from ship_features(wakes)
    for number, wake in enumerate(wakes, 1):
        for line in wake.lines:
            measures = {name: getattr(line, name) for name in ("kind", "bearing", "contrast", "significance")}
            yield Feature([line.start, line.end], {"ship": number} | measures)


def write_features(path: Path, features: Iterable[Feature], scene: Scene | None) -> None:
    """Write longitude and latitude where the scene is georeferenced, and else (column, row)."""
    place = scene.georeference if scene and is_placed(scene.georeference) else None
    listed = list(features)
    # A place ahead, if there is one, follows each feature's own points.
    paths = [np.array([*each.points, *([] if each.ahead is None else [each.ahead])], float) for each in listed]
    degrees = [locate(place, *each.T).T for each in paths] if place else []
    entries, rows = [], []
    for number, (points, properties, ahead) in enumerate(listed):
        pixels = np.asarray(points, float)
        positions = pixels[:, ::-1]
        properties = {key: None if value != value else value for key, value in plain(properties).items()}
        if place:
            positions = degrees[number][: len(pixels)]
            if ahead is not None:
                properties["true_heading"] = true_bearing(*degrees[number][[0, -1]])
            elif len(pixels) == 2:
                properties["true_bearing"] = true_bearing(*positions)
        geometry = _geometry(positions, bool(place))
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
