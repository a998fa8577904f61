"""Ships and wakes over a whole scene, and their AIS."""

import math
import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ...sar.geometry.frames import wrapped
from ...sar.geometry.ground import middle_of_grid
from ...sar.image.scene import Scene
from ...sar.jobs.progress import Job, part
from ...sar.ships import Matches, ShipSettings, finding_ships, matched
from ...sar.wakes import detecting
from ...sar.wakes.job import unsearched
from ...sar.wakes.results import Survey
from ...sar.wakes.settings import WakeSettings
from ..formats.ais import read_reports
from ..formats.vectors import is_vectors, read_vectors
from ..reading import read_heights
from .computing import computer_at

_SMALL = 4_000_000  # pixels, up to which wakes are sought one by one, and shown as they are
_SAILED = 0.3  # degrees of latitude that a fast ship covers between a report and the image


def surveying(
    image: Any, land: Any, settings: ShipSettings | WakeSettings, scheduler: str | None = None, ships: Any = None
) -> Job[Survey]:
    """Seek ships, or with the settings for that their wakes too. Its pictures are the ``Survey`` so far."""
    is_small = scheduler is None and math.prod(np.shape(image[0] if isinstance(image, list) else image)) <= _SMALL
    with computer_at(scheduler) as computer:
        if isinstance(settings, WakeSettings):
            return (yield from detecting(image, ships, settings, land, None if is_small else computer.results))
        search = finding_ships(image, land, settings, computer.results)
        fleet = yield from part(search, (0, 1), lambda found: unsearched(found, found.scene))
        return unsearched(fleet, fleet.scene)


def read_land(path: Path, scene: Scene) -> Any:
    """Return a file's polygons in a scene's pixels, or its mask."""
    if not is_vectors(path):
        return read_heights(path).data
    drawing = read_vectors(path)
    rings = (each.points for each in drawing.items if each.kind == "polygon")
    polygons = [np.column_stack(scene.pixel_at(*ring.T)) if drawing.in_degrees else ring[:, ::-1] for ring in rings]
    if not polygons or any(np.isnan(each).any() and not np.isnan(each).all() for each in polygons):
        raise ValueError(
            f"{path.name} has no polygon, or one that reaches too far from the scene. Cut the land to the scene."
        )
    return [each for each in polygons if np.isfinite(each).all()]


def match_ais(
    found: Sequence[Any],
    path: str | os.PathLike[str],
    *,
    scene: Scene | None = None,
    time: datetime | str | None = None,
) -> Matches:
    """Return a (found, record) pair for each vessel or wake, with None as the record of one that has no AIS.

    ``path`` is a CSV of reports in UTC. Each track is moved to the time of the image and shifted along the flight as
    the radar shifts a moving ship. The result's ``unseen`` are the tracks in the image that no ship was found for.
    ``scene`` and ``time`` take the place of those that the ships were found in.
    """
    scene = scene or next((each.scene for each in found), None)
    if scene is None and not len(found):
        return Matches()
    if scene is None or not scene.located_by:
        raise ValueError("AIS needs ships with a place on the Earth. Find them in a georeferenced scene, or give one.")
    time = datetime.fromisoformat(time) if isinstance(time, str) else time or scene.date
    if time is None or time.time() == datetime.min.time():
        raise ValueError(f"{scene.name} does not tell the time of day at which it was taken. Give the time, in UTC.")
    time = time if time.tzinfo else time.replace(tzinfo=UTC)
    middle = scene.locate(*middle_of_grid(scene.shape))
    longitude, latitude = scene.locate(*np.array([[0, 0, 1, 1], [0, 1, 0, 1]]) * np.array(scene.shape)[:, None])
    tall = np.abs(latitude - middle[1]).max() + _SAILED
    wide = np.abs(wrapped(longitude - middle[0])).max() + _SAILED / np.cos(np.radians(middle[1]))

    def is_near(east: float, north: float) -> bool:
        return abs(north - middle[1]) <= tall and abs(wrapped(east - middle[0])) <= wide

    return matched(found, scene, time, read_reports(Path(path), time, is_near))
