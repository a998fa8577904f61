"""Choosing the writer for a result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ..core.progress import SarWarning
from ..sar.formation import PhaseHistory
from ..sar.image.checking import Image, planes_first
from ..sar.image.labelled import is_labelled
from ..sar.image.radiometry import PLAIN, guess_domain
from ..sar.image.scene import Scene
from ..sar.masks import Region, Regions, numbers_of
from ..sar.series import BESIDE, Changes
from ..sar.ships import Match, Matches, Vessel
from ..sar.wakes import Wake
from .access.atomic import check_suffix, write_text
from .export.figures import PAGES, write_page
from .export.geotiff import write_geotiff
from .export.labelled import NETCDF, ZARR, write_labelled
from .export.phase_history import write_phase_history
from .export.tables import csv_text
from .export.vectors import region_features, survey_features, write_features

IMAGES, FEATURES = (".tif", ".tiff"), (".geojson", ".json", ".csv", ".gpkg", ".shp", ".kml")


Finding = Vessel | Wake | Match


@runtime_checkable
class Row(Protocol):
    """A result that is one row of a table, as a fit is."""

    def as_row(self) -> dict[str, object]: ...


def write(
    path: str | os.PathLike[str],
    scene: Image | Changes | PhaseHistory | Sequence[Image] | Sequence[Finding] | Sequence[Region] | Sequence[Row],
    *,
    source: Scene | None = None,
) -> None:
    """Save a result. The file appears whole or not at all, and a file that the result came from is never replaced.

    An image at ``path`` that another program wrote is kept as ``NAME_original.tif``, and a ``SarWarning`` says so.

    Parameters
    ----------
    path : the file to write. Its suffix must suit the result.
    scene : the result. A ``Scene``, a list of them, an array, a ``DataArray`` or ``Changes`` goes to GeoTIFF, NetCDF
        (``.nc``) or Zarr (``.zarr``), with its place, no-data and provenance. A ``PhaseHistory`` goes to ``.mat``, in
        GOTCHA's layout. The list from ``detect_wakes``, ``detect_ships`` or ``match_ais`` goes to ``.geojson`` or
        ``.csv``, in degrees if its scene was georeferenced, and then also to ``.gpkg``, ``.shp`` or ``.kml``.
        The list from ``regions`` goes to the same, or to a GeoTIFF of their numbers. That from ``fit_amplitude`` goes
        to CSV. The ``major`` and the ``date`` of ``Changes`` go to ``NAME_major`` and ``NAME_date`` beside the rest.
    source : a scene that places ships which were found in a bare array.
    """
    path, items = Path(path), _listed(scene)
    if not items and not isinstance(scene, Regions) and path.suffix.lower() in (*IMAGES, *NETCDF, *ZARR):
        raise ValueError("There is no image to save: the list is empty.")
    note = None
    if isinstance(scene, PhaseHistory):
        check_suffix(path, (".mat",), "Phase histories")
        note = write_phase_history(path, scene)
    elif hasattr(scene, "savefig"):
        check_suffix(path, PAGES, "Figures")
        write_page(path, scene)  # type: ignore[arg-type]
    elif isinstance(scene, Regions) or (items and all(isinstance(each, Region) for each in items)):
        check_suffix(path, (*FEATURES, *IMAGES), "Regions")
        mask = source or (scene if isinstance(scene, Regions) else items[0]).scene
        if path.suffix.lower() in IMAGES:
            note = write_geotiff(path, [numbers_of(items, mask)])
        else:
            write_features(path, region_features(items), mask, columns=("patch",))
    elif all(isinstance(each, Finding) for each in items):
        check_suffix(path, FEATURES, "Wakes" if items and isinstance(items[0], Wake) else "Ships")
        scenes = ((each.found if isinstance(each, Match) else each).scene for each in items)
        features = survey_features(scene if isinstance(scene, Matches) else items)
        write_features(path, features, source or next(scenes, None))
    elif all(isinstance(each, Row) for each in items):
        check_suffix(path, (".csv",), "Fits")
        write_text(path, csv_text([fit.as_row() for fit in items]))
    else:
        check_suffix(path, (*IMAGES, *NETCDF, *ZARR), "Images")
        writer = write_geotiff if path.suffix.lower() in IMAGES else write_labelled
        note = writer(path, [each if isinstance(each, Scene) else _as_scene(each) for each in items])
    if note:
        warnings.warn(note, SarWarning, stacklevel=2)
    for name in BESIDE.values() if isinstance(scene, Changes) else ():
        if (image := getattr(scene, name)) is not None:
            write(named_beside(path, name), image if isinstance(image, Scene) else _plain(image))


def named_beside(path: Path, ending: str | None) -> Path:
    return path.with_stem(f"{path.stem}_{ending}") if ending else path


def _listed(result: object) -> list[Any]:
    if isinstance(result, Changes):
        return [each if isinstance(each, Scene) else _plain(each) for each in result.images]
    return list(result) if isinstance(result, list | tuple) and not isinstance(result, Match) else [result]


def _plain(image: ArrayLike) -> Scene:
    return Scene.from_xarray(image, PLAIN) if is_labelled(image) else Scene(np.asarray(image), PLAIN, kind="other")


def _as_scene(array: ArrayLike) -> Scene:
    if is_labelled(array):
        return Scene.from_xarray(array)
    image = planes_first(array)
    return Scene(image, guess_domain(image), domain_guessed=True)
