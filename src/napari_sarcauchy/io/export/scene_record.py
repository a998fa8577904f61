"""All that a scene knows besides its values, as plain data, for a project."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...sar.geometry.radar import Radar
from ...sar.image.record import band_record, place_in, place_record
from ...sar.image.scene import Scene
from ..bands.band import Band
from .band_record import with_record


def scene_record(scene: Scene, file: Callable[[Path], str]) -> dict[str, Any]:
    """It is a saved band's record, with what a GeoTIFF would hold in tags of its own."""
    return {
        "band": band_record(scene),
        "name": scene.name,
        "dates": [each and each.isoformat() for each in scene.dates],
        "nodata": None if scene.nodata is None else repr(float(scene.nodata)),
        "radar": scene.radar and scene.radar.as_plain(),
        "sources": list(map(file, scene.sources)),
        "place": place_record(scene.georeference),
    }


def scene_from(record: dict[str, Any], data: Any, file: Callable[[str], Path]) -> Scene:
    place = place_in(record["place"])
    band = with_record(Band(data, record["name"]).knowing(georeference=place), json.dumps(record["band"]))
    scene = Scene(data, str(band.domain), name=band.name, unit=band.unit or None, **band.details)
    nodata, radar = record["nodata"] and float(record["nodata"]), record["radar"] and Radar.from_plain(record["radar"])
    dates = tuple(each and datetime.fromisoformat(each) for each in record.get("dates", ()))
    return replace(scene, dates=dates, nodata=nodata, radar=radar, sources=tuple(map(file, record["sources"])))
