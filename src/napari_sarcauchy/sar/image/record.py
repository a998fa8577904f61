"""What a scene knows besides its values, as plain data. The format has a version, and old ones must stay readable."""

from dataclasses import astuple
from datetime import datetime
from typing import Any

from ...core.settings import plain
from ..geometry.frames import as_tuples
from ..geometry.georeference import ControlPoint, Georeference
from ..geometry.radar import Viewing
from ..geometry.sensor_record import geometry_record, with_geometry
from ..geometry.sensors import Rpcs
from .radiometry import PLAIN
from .scene import Scene

FORMAT = 2


def band_record(scene: Scene) -> dict[str, Any]:
    record = {
        "format": FORMAT,
        "domain": scene.domain,
        "domain_guessed": scene.domain_guessed,
        "kind": scene.kind,
        "unit": scene.unit,
        "legend": list(scene.legend.items()),
        "polarisation": scene.polarisation,
        "date": scene.date and scene.date.isoformat(),
        "notes": scene.notes,
        "spacing": scene.spacing,
        "resolution": scene.resolution,
        "looks": scene.looks,
        "viewing": scene.viewing and scene.viewing._asdict(),
        "provenance": scene.provenance,
        "shape": scene.shape,
        "in_source": scene.in_source,
        "geometry": geometry_record(scene.georeference),
    }
    return plain(record)


def check_format(record: dict[str, Any]) -> None:
    if record["format"] > FORMAT:
        raise ValueError(f"it was saved by a later release, in format {record['format']}. Update napari-sarcauchy.")


def details_in(record: dict[str, Any], place: Georeference | None) -> dict[str, Any]:
    """Return the scene's fields, but for its domain and its unit. None stands for one that is not known."""
    return {name: record[name] for name in ("domain_guessed", "looks", "polarisation")} | {
        "kind": record["kind"] if record["domain"] == PLAIN else None,
        "date": record["date"] and datetime.fromisoformat(record["date"]),
        "notes": tuple(record["notes"]),
        "legend": {int(value): str(name) for value, name in record.get("legend", ())},
        "spacing": record["spacing"] and tuple(record["spacing"]),
        "resolution": tuple(record.get("resolution") or ()) or None,
        "viewing": record["viewing"] and Viewing(**record["viewing"]),
        "provenance": tuple(record["provenance"]),
        "in_source": tuple(record["in_source"]),
        "georeference": with_geometry(place, record["geometry"]),
    }


def place_record(place: Georeference | None) -> list[Any] | None:
    """Return what a GeoTIFF holds in tags of its own, and a band's record therefore lacks."""
    if place is None:
        return None
    return [place.crs, place.transform, place.control_points, place.rpcs and astuple(place.rpcs)]


def place_in(record: list[Any] | None) -> Georeference | None:
    if not record:
        return None
    crs, transform, points, rpcs = record
    control = tuple(ControlPoint(*each) for each in points)
    return Georeference(crs, transform and tuple(transform), control, rpcs and Rpcs(*map(as_tuples, rpcs)))
