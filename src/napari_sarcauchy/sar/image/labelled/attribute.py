"""The attribute that holds a scene's record.

xarray copies attributes through any slicing, so it also holds the coordinates that it was true for.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyproj

from ....core.arrays import Array
from ....core.lazy import blank
from ....core.memory import check_metadata_size
from ...geometry.cf.coordinates import Layout, grid_between, start_and_step
from ...geometry.georeference import Georeference
from ..record import band_record, check_format, details_in, place_in, place_record
from ..scene import Scene, moved, with_own_geometry

ATTRIBUTE = "sarcauchy"
_OF_THE_GRID = "spacing", "viewing", "in_source"
_SAME_PLACE = 0.01  # pixels
_UNPLACED = "The array was cut or resampled in a way that its coordinates do not tell, so its geometry is left out."


def attribute_of(scene: Scene, ticks: Sequence[Array] | None) -> str:
    axes = None if ticks is None else list(map(start_and_step, ticks))
    place = place_record(scene.georeference)
    return json.dumps({"band": band_record(scene), "place": place, "axes": axes if axes and all(axes) else None})


def details_from(attribute: str, layout: Layout, shape: tuple[int, ...]) -> dict[str, Any]:
    """Return the fields of a scene with this ``shape``. Where the coordinates disagree with the record, they win."""
    check_metadata_size(len(attribute))
    stored = json.loads(attribute)
    check_format(band := stored["band"])
    details = details_in(band, place_in(stored["place"])) | {"domain": band["domain"], "unit": band["unit"]}
    details = {name: value for name, value in details.items() if value is not None}
    grid: tuple[Sequence[float], Sequence[float]] | None = None
    if stored["axes"] and layout.ticks:
        grid = grid_between(stored["axes"], layout.ticks)
    elif tuple(band["shape"][-2:]) == shape:
        grid = (0, 0), (1, 1)
    if grid:
        scene = Scene(blank(shape, float), **details)
        if tuple(band["shape"][-2:]) != shape or any(grid[0]) or tuple(grid[1]) != (1, 1):
            scene = _regridded(scene, *grid)
        if _agree(scene.georeference, layout.georeference, shape):
            return details | {name: getattr(scene, name) for name in ("georeference", *_OF_THE_GRID)}
    is_lost = "georeference" in details and layout.georeference is None
    kept = {name: value for name, value in details.items() if name not in _OF_THE_GRID}
    return kept | {"georeference": layout.georeference, "notes": details["notes"] + ((_UNPLACED,) if is_lost else ())}


def _regridded(scene: Scene, origin: Sequence[float], factors: Sequence[float]) -> Scene:
    place = scene.georeference and scene.georeference.regridded(origin, factors)
    spacing = scene.spacing and (scene.spacing[0] / abs(factors[0]), scene.spacing[1] / abs(factors[1]))
    in_source = moved(scene, origin, factors)
    return with_own_geometry(replace(scene, georeference=place, spacing=spacing, in_source=in_source))


def _agree(recorded: Georeference | None, stated: Georeference | None, shape: tuple[int, ...]) -> bool:
    if stated is None or stated.transform is None:
        return recorded is not None or stated is None
    if recorded is None or recorded.transform is None or bool(recorded.crs) != bool(stated.crs):
        return False
    corners = np.array([[0, shape[1], 0], [0, 0, shape[0]], [1, 1, 1]])
    apart = np.subtract(recorded.transform, stated.transform).reshape(2, 3) @ corners
    pixel = np.hypot(stated.transform[0], stated.transform[3])
    is_same_crs = not stated.crs or pyproj.CRS(stated.crs).equals(recorded.crs, ignore_axis_order=True)
    return is_same_crs and bool(np.abs(apart).max() < _SAME_PLACE * pixel)
