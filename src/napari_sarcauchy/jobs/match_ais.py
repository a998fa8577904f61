"""Pairing the ships that were found with a file of AIS reports."""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..io.formats.ais import read_reports
from ..sar.geometry.frames import wrapped
from ..sar.geometry.ground import middle_of_grid
from ..sar.image.scene import Scene
from ..sar.ships import AisRecord, Matches, Vessel, at_sea_level, matched
from ..sar.wakes import Wake

_SAILED = 0.3  # degrees of latitude that a fast ship covers between a report and the image


class Traffic(NamedTuple):
    scene: Scene
    time: datetime
    reports: list[AisRecord]

    def paired_with(self, found: Sequence[Vessel] | Sequence[Wake]) -> Matches:
        return matched(found, *self)


def match_ais(
    found: Sequence[Vessel] | Sequence[Wake],
    path: str | os.PathLike[str],
    *,
    scene: Scene | None = None,
    time: datetime | str | None = None,
) -> Matches:
    """Pair each vessel or wake with its AIS record.

    Each track is moved to the time of the image, and shifted along the flight as the radar shifts a moving ship.

    Parameters
    ----------
    found : the list from ``detect_ships`` or ``detect_wakes``.
    path : a CSV or an NMEA log of reports, with times in UTC. It may be compressed.
    scene : takes the place of the scene that the ships were found in.
    time : that of the image, if the scene does not tell. With no zone it is UTC.

    Returns
    -------
    matches : a (found, record) pair for each, with None as the record of one that has no AIS. Its ``unseen`` are the
        tracks in the image that no ship was found for.
    """
    scene = scene or next((each.scene for each in found), None)
    if scene is None and not len(found):
        return Matches()
    return traffic_near(scene, Path(path), time).paired_with(found)


def traffic_near(scene: Scene | None, path: Path, time: datetime | str | None) -> Traffic:
    """Read the reports that can bear on a scene."""
    if scene is None or not scene.located_by:
        raise ValueError("AIS needs ships with a place on the Earth. Find them in a georeferenced scene, or give one.")
    scene = at_sea_level(scene)
    time = datetime.fromisoformat(time) if isinstance(time, str) else time or scene.date
    if time is None or time.time() == datetime.min.time():
        raise ValueError(f"{scene.name} does not tell the time of day at which it was taken. Give the time, in UTC.")
    time = time if time.tzinfo else time.replace(tzinfo=UTC)
    middle_east, middle_north = scene.locate(*middle_of_grid(scene.shape))
    rows, columns = scene.shape
    longitudes, latitudes = scene.locate(np.array([0, 0, rows, rows]), np.array([0, columns, 0, columns]))
    tall = np.abs(latitudes - middle_north).max() + _SAILED
    wide = np.abs(wrapped(longitudes - middle_east)).max() + _SAILED / np.cos(np.radians(middle_north))

    def is_near(east: float, north: float) -> bool:
        return abs(north - middle_north) <= tall and abs(wrapped(east - middle_east)) <= wide

    return Traffic(scene, time, list(read_reports(path, time, is_near)))
