"""ICEYE: SLC in HDF5, and GRD as a GeoTIFF whose tags have the same names."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.lazy import paired
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import Viewing
from ...sar.image.scene import Scene
from ..access.hdf5 import image_of, value_of
from ..bands.scenes import scene_of


def iceye_scenes(file: Any, name: str) -> list[Scene]:
    def number(key: str) -> float:
        return float(np.ravel(value_of(file, key, math.nan))[0])

    image = paired(image_of(file["s_i"]), image_of(file["s_q"]))
    details = _acquisition(number)
    across = number("slant_range_spacing") / math.sin(math.radians(number("incidence_center")))
    spacing = number("azimuth_ground_spacing"), across
    details["spacing"] = spacing if sum(spacing) > 0 else None
    # Each is (column, row, latitude, longitude), counted from 1.
    keys = [f"coord_{line}_{side}" for line in ("first", "last") for side in ("near", "far")] + ["coord_center"]
    corners = [value_of(file, key).tolist() for key in keys if key in file]
    if len(corners) >= 4:
        points = (ControlPoint(row - 0.5, column - 0.5, x, y) for column, row, y, x in corners)
        details["georeference"] = Georeference.from_degrees(points)
    return [scene_of(image, "complex", name=f"{name} {value_of(file, 'polarization', '')}".strip(), **details)]


def with_iceye_tags(scene: Scene, tags: Mapping[str, str]) -> Scene:
    def number(key: str) -> float:
        """A tag may hold a list, of which the first value serves."""
        words = tags.get(key.upper(), "").strip("[]").replace(",", " ").split()
        return float(words[0]) if words else math.nan

    spacing = number("azimuth_spacing"), number("range_spacing")
    domain = "amplitude" if scene.dtype.kind == "u" or tags.get("SAMPLE_PRECISION") == "uint16" else None
    return replace(
        scene,
        domain=domain or scene.domain,
        domain_guessed=scene.domain_guessed and domain is None,
        spacing=scene.spacing or (spacing if sum(spacing) > 0 else None),
        **_acquisition(number),
    )


def _acquisition(number: Callable[[str], float]) -> dict[str, Any]:
    looks, velocity = number("azimuth_looks") * number("range_looks"), [number(f"vel{axis}") for axis in "XYZ"]
    viewing = Viewing.of(number("incidence_center"), number("slant_range_to_first_pixel"), velocity)
    return {"looks": looks if looks > 0 else None, "viewing": viewing}
