"""Sensor models and tracks as plain data, for a saved band's record."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from .frames import as_tuples
from .georeference import DEGREES, Georeference
from .sensors import Burst, FittedModel, Orbit, RangeDoppler, Sensor, Track

_MODELS: dict[str, Any] = {"range-doppler": RangeDoppler, "polynomial": FittedModel}


def geometry_record(place: Georeference | None) -> dict[str, Any]:
    """Return what a GeoTIFF has no place of its own for."""
    sensor, track = (place.sensor, place.track) if place else (None, None)
    record = {"heading": place and place.heading, "track": track and _fields(track), "sensor": None}
    if sensor:
        kind = next(name for name, each in _MODELS.items() if isinstance(sensor.model, each))
        record["sensor"] = _fields(sensor) | {"kind": kind, "model": _fields(sensor.model)}
    return record


def with_geometry(place: Georeference | None, record: dict[str, Any]) -> Georeference | None:
    if not any(each is not None for each in record.values()):
        return place
    sensor = None
    if stored := record["sensor"]:
        model = _made(_MODELS[stored["kind"]], stored["model"])
        bursts = tuple(Burst(*each) for each in stored["bursts"])
        sensor = Sensor(model, tuple(stored["origin"]), tuple(stored["steps"]), bursts)
        sensor.locate(np.zeros(1), np.zeros(1))  # a damaged one fails now
    track = record["track"] and _made(Track, record["track"])
    return replace(place or Georeference(DEGREES), sensor=sensor, track=track, heading=record["heading"])


def _fields(item: Any) -> dict[str, Any]:
    values = {each.name: getattr(item, each.name) for each in fields(item)}
    return {name: _fields(value) if isinstance(value, Orbit) else value for name, value in values.items()}


def _made(kind: Any, values: dict[str, Any]) -> Any:
    def thawed(value: Any) -> Any:
        return (
            _made(Orbit, value) if isinstance(value, dict) else as_tuples(value) if isinstance(value, list) else value
        )

    return kind(**{name: thawed(value) for name, value in values.items()})
