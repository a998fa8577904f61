"""Saving points, lines and polygons."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import shapely
import shapely.affinity

from ...core.arrays import Array
from ...core.release import VERSION
from ...core.settings import plain
from ...sar.geometry.georeference import Georeference
from ...sar.geometry.ground import true_bearing
from ...sar.geometry.locating import is_placed, locate
from ...sar.image.scene import Scene
from ...sar.masks import Region
from ...sar.ships import AisRecord, Match, Vessel
from ...sar.wakes import Wake
from ..access.atomic import write_text
from .ogr import DRIVERS, Entry, write_ogr
from .tables import csv_text

FORMAT = 1
_LONGEST_EDGE = 256  # pixels
_SAME_POINT = 1e-9  # degrees or pixels
_AT_ONCE = 100_000  # points that are located
PART_OF = "part_of"
"""The property that the parts of one feature share once it is opened, by which saving joins them again."""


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
    motion |= {"speed_error": found.speed_error, "wake_confidence": found.confidence}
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


def region_features(regions: Sequence[Region]) -> Iterator[Feature]:
    for number, region in enumerate(regions, 1):
        # A straight edge of the image's grid is curved in degrees.
        polygon = shapely.segmentize(region.polygon, _LONGEST_EDGE)
        outer, *holes = (each[:, ::-1] for each in map(shapely.get_coordinates, shapely.get_rings(polygon)))
        points = np.concatenate([outer[:-1], *(part for hole in holes for part in (outer[:1], hole))])
        about = {"patch": number, "kind": region.kind or region.value, "area_m2": region.area, "pixels": region.pixels}
        yield Feature(points, about | ({} if region.level is None else {"level": region.level}), is_area=True)


def _of_ais(record: AisRecord | None) -> dict[str, Any]:
    return (
        {f"ais_{name}": getattr(record, name) for name in ("mmsi", "name", "speed", "course", "length")}
        if record
        else {}
    )


def write_features(
    path: Path,
    features: Iterable[Feature],
    scene: Scene | None,
    corner: Sequence[int] = (0, 0),
    columns: Sequence[str] = ("ship", "kind", "row", "column"),
) -> None:
    """Write longitude and latitude where the scene is georeferenced, and else (column, row).

    The scene's first pixel is written as ``corner``. A table of what was found in a scene starts with ``columns``.
    """
    place = scene.georeference if scene and is_placed(scene.georeference) else None
    listed = _located(list(features), place) if place else list(features)
    in_degrees = bool(place) or any(each.degrees is not None for each in listed)
    placed = [_Placed.of(each, corner) for each in listed]
    if path.suffix.lower() in DRIVERS:
        if placed and not in_degrees:
            raise ValueError(
                f"These shapes have no place on the Earth, which {path.name} needs. Save .geojson or .csv."
            )
        write_ogr(path, list(_joined(placed, in_degrees)), scene.sources if scene else ())
        return
    if path.suffix.lower() == ".csv":
        rows = [each.as_row(has_pixels=bool(place) or not in_degrees, in_degrees=in_degrees) for each in placed]
        text = csv_text(rows, columns if scene or not rows else ())
    else:
        about = {"format": FORMAT, "version": VERSION, "coordinates": "degrees" if in_degrees else "column, row"}
        about |= {"scene": scene.name, "provenance": scene.provenance} if scene else {}
        lines = ",\n".join(
            f'{{"type": "Feature", "properties": {json.dumps(properties)}, "geometry": {shapely.to_geojson(shape)}}}'
            for shape, properties in _joined(placed, in_degrees)
        )
        text = f'{{"type": "FeatureCollection",\n"sarcauchy": {json.dumps(about)},\n"features": [\n{lines}\n]}}\n'
    write_text(path, text, scene.sources if scene else ())


def _located(features: list[Feature], place: Georeference) -> list[Feature]:
    """They are located together, since a sensor model takes as long for one point as for a thousand."""
    points = [np.array(each.points if each.ahead is None else [*each.points, each.ahead], float) for each in features]
    pixels = np.concatenate([np.zeros((0, 2)), *points])
    batches = np.array_split(pixels, len(pixels) // _AT_ONCE + 1)
    degrees = np.concatenate([locate(place, *each.T).T for each in batches]) if features else pixels
    pieces = np.split(degrees, np.cumsum(list(map(len, points)), dtype=int))
    return [each._replace(degrees=own) for each, own in zip(features, pieces, strict=False)]


class _Placed(NamedTuple):
    pixels: Array
    positions: Array
    """[point, (x, y)]: longitude and latitude, or column and row."""
    is_area: bool
    properties: dict[str, Any]

    @classmethod
    def of(cls, feature: Feature, corner: Sequence[int]) -> Self:
        pixels, degrees = np.add(feature.points, corner, dtype=float), feature.degrees
        positions = pixels[:, ::-1] if degrees is None else degrees[: len(pixels)]
        if not np.isfinite(positions).all():
            raise ValueError("A shape lies too far from the image to be placed on the Earth. Move it, or delete it.")
        properties = {key: None if value != value else value for key, value in plain(feature.properties).items()}
        if degrees is not None and feature.ahead is not None:
            properties["true_heading"] = true_bearing(degrees[0], degrees[-1])
        elif degrees is not None and len(pixels) == 2:
            properties["true_bearing"] = true_bearing(degrees[0], degrees[-1])
        return cls(pixels, positions, feature.is_area, properties)

    def as_row(self, has_pixels: bool, in_degrees: bool) -> dict[str, Any]:
        row, ends = dict(self.properties), {"": 0, "end_": 1} if len(self.pixels) == 2 else {"": 0}
        for prefix, index in ends.items():
            if has_pixels:
                row[f"{prefix}row"], row[f"{prefix}column"] = self.pixels[index].tolist()
            if in_degrees:
                row[f"{prefix}longitude"], row[f"{prefix}latitude"] = self.positions[index].tolist()
        if len(self.pixels) > 2:
            row["outline"] = shapely.to_wkt(shape_of(self.positions, self.is_area), rounding_precision=-1)
        return row

    def geometry(self, in_degrees: bool) -> shapely.Geometry:
        """As RFC 7946 asks, rings run anticlockwise, and a shape that crosses the 180th meridian is cut there."""
        positions = self.positions
        if in_degrees and len(positions) > 1:
            positions = np.column_stack([np.unwrap(positions[:, 0], period=360), positions[:, 1]])
        shape = shape_of(positions, self.is_area)
        if in_degrees and len(positions) > 1 and np.abs(positions[:, 0]).max() > 180:
            shape = _cut_at_the_antimeridian(shape)
        return shapely.orient_polygons(shape)


def shape_of(positions: Array, is_area: bool) -> shapely.Geometry:
    """Take [point, (x, y)]."""
    if len(positions) == 1:
        return shapely.Point(positions[0])
    if not is_area:
        return shapely.LineString(positions)
    # A polygon with holes is held as one ring, which returns to its first vertex before it goes round each.
    outer, *holes = np.split(positions, np.flatnonzero(np.abs(positions - positions[0]).max(1) < _SAME_POINT)[1:])
    if len(outer) > 2 and all(len(each) > 4 and np.abs(each[1] - each[-1]).max() < _SAME_POINT for each in holes):
        return shapely.Polygon(outer, [each[1:-1] for each in holes])
    return shapely.Polygon(positions)


def _joined(placed: list[_Placed], in_degrees: bool) -> Iterator[Entry]:
    """Yield each feature, with any that was opened in parts of one kind as one again."""
    for part_of, run in groupby(placed, lambda each: each.properties.get(PART_OF)):
        entries = [(each.geometry(in_degrees), each.properties) for each in run]
        kinds = {int(shapely.get_dimensions(shape)) for shape, _ in entries}
        if part_of is not None and len(entries) > 1 and len(kinds) == 1:
            collect = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[kinds.pop()]
            entries = [(collect(shapely.get_parts([shape for shape, _ in entries])), entries[0][1])]
        for shape, properties in entries:
            yield shape, {name: value for name, value in properties.items() if name != PART_OF}


def _cut_at_the_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    """Its longitudes run on past 180°. The part in which it starts comes first."""
    sides = (shapely.affinity.translate(shape, turn) for turn in (0, -360, 360))
    parts = shapely.get_parts([shapely.clip_by_rect(side, -180, -90, 180, 90) for side in sides])
    if len(parts) == 1:
        return parts[0]
    return shapely.multipolygons(parts) if isinstance(shape, shapely.Polygon) else shapely.multilinestrings(parts)
