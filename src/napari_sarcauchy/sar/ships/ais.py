"""Pairing what was found with AIS tracks, moved to the moment of the image and shifted as the radar shifts a mover."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry.bearings import Point
from ..geometry.frames import cartesian
from ..geometry.ground import ELLIPSOID
from ..geometry.sensors import RangeDoppler
from ..image.scene import Scene

LONGEST_SILENCE = timedelta(minutes=30)
"""Between a report and the image, past which it says too little of where the ship was."""

_GATE = 250  # metres: an antenna is not amidships, and the clock may be seconds out
_DRIFT = 0.15  # of the way that a ship is carried by dead reckoning, or displaced, that is added to the gate
_FOOTPRINT_SPEED = 6700  # m/s, of a satellite's beam over the ground
_BASELINE = timedelta(seconds=20)  # between two positions, for them to give a speed; each is good to 10 m
_FASTEST = 30  # m/s; positions that give more are faulty
_LONGEST_SHIFT = 115 * math.sin(math.radians(46))  # seconds: metres for each m/s, where the geometry is unknown


@dataclass(frozen=True)
class AisRecord:
    mmsi: str
    time: datetime
    longitude: float
    latitude: float
    speed: float | None = None
    """Over the ground, in m/s."""
    course: float | None = None
    heading: float | None = None
    """Both are degrees from north."""
    name: str | None = None
    length: float | None = None
    width: float | None = None
    position: Point | None = None
    """The (row, column) at which the image should show the ship."""


class Match(NamedTuple):
    found: Any
    """A ``Vessel`` or a ``Wake``."""
    record: AisRecord | None
    """As at the moment of the image."""


class Matches(list[Match]):
    """One for each ship that was found, in their order."""

    unseen: tuple[AisRecord, ...] = ()
    """The tracks within the image that no ship was paired with."""


def matched(found: Sequence[Any], scene: Scene, time: datetime, reports: Iterable[AisRecord]) -> Matches:
    """Pair one to one, for the least sum of distances, each as a share of its track's gate."""
    ordered = sorted(reports, key=lambda each: (each.mmsi, each.time))
    tracks = [_expected(list(track), scene, time) for _, track in groupby(ordered, lambda each: each.mmsi)]
    tracks = [each for each in tracks if np.isfinite(each[0].position or math.nan).all()]
    places = np.reshape([getattr(each, "position", None) or each.ship for each in found], (-1, 2))
    shares = np.ones((len(found), len(tracks)))
    longitude, latitude = scene.locate(*places.T)
    for column, (record, gate) in enumerate(tracks):
        east, north = scene.locate(*record.position)  # type: ignore[misc]
        shares[:, column] = (
            ELLIPSOID.inv(longitude, latitude, np.full(len(found), east), np.full(len(found), north))[2] / gate
        )
    pairs = {
        int(row): int(column)
        for row, column in zip(*linear_sum_assignment(np.fmin(shares, 1)), strict=True)
        if shares[row, column] < 1
    }
    matches = Matches(Match(each, tracks[pairs[row]][0] if row in pairs else None) for row, each in enumerate(found))
    left = (record for column, (record, _) in enumerate(tracks) if column not in pairs.values())
    matches.unseen = tuple(
        each
        for each in left
        if all(-0.5 <= at < side - 0.5 for at, side in zip(each.position or (), scene.shape, strict=True))
    )
    return matches


def _expected(track: list[AisRecord], scene: Scene, time: datetime) -> tuple[AisRecord, float]:
    """Return a track's record at the moment when the radar passed it, and its gate in metres."""
    record, gate = _moved(track, time)
    pixel = scene.pixel_at(record.longitude, record.latitude)
    if not np.isfinite(pixel).all():
        return record, gate
    if (seconds := _seconds_until(scene, record, pixel)) is not None:
        record, gate = _moved(track, time + timedelta(seconds=seconds))
    elif scene.spacing:  # the radar passed it at some time within the scene
        gate += (record.speed or 0) * math.hypot(*np.multiply(scene.shape, scene.spacing)) / _FOOTPRINT_SPEED
    longitude, latitude, local = record.longitude, record.latitude, scene.geometry_at(*pixel)
    if (
        record.speed
        and record.course is not None
        and local.look is not None
        and local.heading is not None
        and local.incidence
        and local.range_over_velocity
    ):
        receding = (
            record.speed * math.cos(math.radians(record.course - local.look)) * math.sin(math.radians(local.incidence))
        )
        longitude, latitude, _ = ELLIPSOID.fwd(
            longitude, latitude, local.heading, shift := -local.range_over_velocity * receding
        )
        gate += _DRIFT * abs(shift)
    else:
        gate += _LONGEST_SHIFT * (record.speed or 0)
    return replace(record, position=scene.pixel_at(longitude, latitude)), gate


def _seconds_until(scene: Scene, record: AisRecord, pixel: Point) -> float | None:
    """A scene's date is that of its product's first line, and the radar passed each place so much later."""
    place = scene.georeference
    if place and place.sensor and isinstance(model := place.sensor.model, RangeDoppler) and not place.transform:
        return float(place.sensor.in_model(*np.array(pixel)[:, None])[0][0]) * model.line_time
    return place.track.time_at(cartesian(record.longitude, record.latitude, 0)) if place and place.track else None


def _moved(track: list[AisRecord], time: datetime) -> tuple[AisRecord, float]:
    """Between two reports a ship goes straight, and beyond them it keeps its speed and its course."""
    nearest = _with_motion(min(track, key=lambda each: abs(each.time - time)), track, time)
    before, after = [each for each in track if each.time <= time][-1:], [each for each in track if each.time > time][:1]
    start, course = nearest, nearest.course or 0.0
    speed = nearest.speed if nearest.speed and nearest.course is not None else 0.0
    if before and after:
        start, end = before[0], after[0]
        course, _, distance = ELLIPSOID.inv(start.longitude, start.latitude, end.longitude, end.latitude)
        speed = distance / (end.time - start.time).total_seconds()
    longitude, latitude, _ = ELLIPSOID.fwd(
        start.longitude, start.latitude, course, speed * (time - start.time).total_seconds()
    )
    name = next((each.name for each in track if each.name), None)
    length = next((each.length for each in track if each.length), None)
    width = next((each.width for each in track if each.width), None)
    gate = _GATE + _DRIFT * speed * abs(nearest.time - time).total_seconds()
    return replace(
        nearest, time=time, longitude=longitude, latitude=latitude, name=name, length=length, width=width
    ), gate


def _with_motion(report: AisRecord, track: list[AisRecord], time: datetime) -> AisRecord:
    """Where a report lacks its speed or its course, they come from the way to another, at best across the ``time``."""
    others = [each for each in track if abs(each.time - report.time) >= _BASELINE]
    if report.speed == 0 or (report.speed is not None and report.course is not None) or not others:
        return report
    other = min(others, key=lambda each: ((each.time > time) == (report.time > time), abs(each.time - time)))
    first, last = sorted((report, other), key=lambda each: each.time)
    course, _, distance = ELLIPSOID.inv(first.longitude, first.latitude, last.longitude, last.latitude)
    if (speed := distance / (last.time - first.time).total_seconds()) > _FASTEST:
        return report
    speed = speed if report.speed is None else report.speed
    return replace(report, speed=speed, course=course % 360 if report.course is None else report.course)
