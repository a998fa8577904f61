"""Choosing the writer for a result."""

import os
from pathlib import Path
from typing import Any

from ..sar.image.radiometry import PLAIN, guess_domain
from ..sar.image.scene import Scene
from ..sar.jobs.inputs import planes_first
from ..sar.series import Changes
from ..sar.ships import Match, Matches, Vessel
from ..sar.statistics import Fit
from ..sar.wakes import Wake
from .access.atomic import write_text
from .export.geotiff import write_geotiff
from .export.tables import csv_text
from .export.vectors import survey_features, write_features

IMAGES, FEATURES = (".tif", ".tiff"), (".geojson", ".json", ".csv")


def write(path: str | os.PathLike[str], scene: Any, *, source: Scene | None = None) -> None:
    """Save a result. The file appears whole or not at all, and a file that the result came from is never replaced.

    A ``Scene``, a list of them an array or ``Changes`` goes to GeoTIFF, with its place, no-data and provenance. The
    list from ``detect_wakes``, ``detect_ships`` or ``match_ais`` goes to ``.geojson`` or ``.csv``, in degrees if its
    scene was georeferenced; for those found in a bare array, ``source`` is a scene that places them.
    The list from ``fit_amplitude`` goes to CSV.
    """
    path, items = (
        Path(path),
        list(scene) if isinstance(scene, list | tuple) and not isinstance(scene, Match) else [scene],
    )
    if isinstance(scene, Changes):
        items = [each if isinstance(each, Scene) else Scene(each, PLAIN, kind="other") for each in scene.images]
    if not items and path.suffix.lower() in IMAGES:
        raise ValueError("There is no image to save: the list is empty.")
    if all(isinstance(each, Vessel | Wake | Match) for each in items):
        check_suffix(path, FEATURES, "Wakes" if items and isinstance(items[0], Wake) else "Ships")
        scenes = ((each.found if isinstance(each, Match) else each).scene for each in items)
        write_features(
            path, survey_features(scene if isinstance(scene, Matches) else items), source or next(scenes, None)
        )
    elif all(isinstance(each, Fit) for each in items):
        check_suffix(path, (".csv",), "Fits")
        write_text(path, csv_text([fit.as_row() for fit in items]))
    else:
        check_suffix(path, IMAGES, "Images")
        write_geotiff(path, [each if isinstance(each, Scene) else _guessed(planes_first(each)[0]) for each in items])


def check_suffix(path: Path, allowed: tuple[str, ...], what: str) -> None:
    if path.suffix.lower() not in allowed:
        raise ValueError(f"{what} are saved as {' or '.join(allowed)}, so {path.name} needs another suffix.")


def _guessed(image: Any) -> Scene:
    return Scene(image, guess_domain(image), domain_guessed=True)
