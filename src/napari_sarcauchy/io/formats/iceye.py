"""ICEYE: SLC in HDF5; GRD as a GeoTIFF whose tags have the same names; and both as GeoTIFFs described in JSON."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, paired
from ...core.memory import check_metadata_size
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.ground import with_track
from ...sar.geometry.radar import Viewing
from ...sar.geometry.sensors import Orbit
from ...sar.image.names import date_in, polarisation_in, words_of
from ..access.hdf5 import image_of, value_of
from ..bands.band import Band
from .factors import with_stated_factor

_PROPERTIES = "ICEYE_PROPERTIES"


def iceye_bands(file: Any, name: str) -> list[Band]:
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
        orbit = _orbit(lambda key: value_of(file, key, ()))
        details["georeference"] = with_track(Georeference.from_degrees(points), image.shape, orbit)
    polarisation, date = value_of(file, "polarization", ""), date_in(value_of(file, "zerodoppler_start_utc", ""))
    band = Band(image, f"{name} {polarisation}".strip(), label=polarisation, domain="complex")
    return [
        with_stated_factor(band.knowing(date=date, **details), {"calibration_factor": number("calibration_factor")})
    ]


def is_iceye(tags: Mapping[str, str]) -> bool:
    return _PROPERTIES in tags or "ICEYE" in tags.get("PRODUCT_NAME", "") + tags.get("SATELLITE_NAME", "")


def with_iceye_tags(bands: list[Band], tags: Mapping[str, str], path: Path) -> list[Band]:
    if [words_of(band.label) for band in bands] == [["amplitude"], ["phase"]] or (
        len(bands) == 2 and _PROPERTIES in tags
    ):
        bands = [Band(_from_polar(*bands), path.stem, domain="complex", details=bands[0].details)]
    if properties := _properties(tags, path):
        return [with_stated_factor(_with_properties(band, properties), properties) for band in bands]
    bands = [with_stated_factor(band, tags) for band in bands]

    def numbers(key: str) -> list[float]:
        return list(map(float, tags.get(key.upper(), "").strip("[]").replace(",", " ").replace("...", "").split()))

    def number(key: str) -> float:
        return next(iter(numbers(key)), math.nan)

    spacing, is_amplitude = (
        (number("azimuth_spacing"), number("range_spacing")),
        tags.get("SAMPLE_PRECISION") == "uint16",
    )
    known = _acquisition(number) | {"date": date_in(tags.get("ZERODOPPLER_START_UTC", ""))}
    known["georeference"] = with_track(bands[0].details.get("georeference"), bands[0].stored.shape, _orbit(numbers))
    return [
        replace(band, domain="amplitude" if band.stored.dtype.kind == "u" or is_amplitude else band.domain).knowing(
            spacing=spacing if sum(spacing) > 0 and not _is_a_map(band) else None, **known
        )
        for band in bands
    ]


def _orbit(numbers: Callable[[str], Any]) -> Orbit | None:
    states = [np.ravel(numbers(kind + axis)) for kind in ("pos", "vel") for axis in "XYZ"]
    return (
        Orbit.of(None, np.transpose(states[:3]), np.transpose(states[3:])) if len(set(map(len, states))) == 1 else None
    )


def _is_a_map(band: Band) -> bool:
    return bool((place := band.details.get("georeference")) and place.transform and place.crs)


def _from_polar(amplitude: Band, phase: Band) -> LazyImage:
    if phase.stored.dtype.kind == "u" and not phase.is_scaled:  # whole numbers span one turn
        phase = replace(phase, scale=2 * math.pi / np.iinfo(phase.stored.dtype).max, offset=-math.pi)
    modulus, angle = amplitude.values, replace(phase, fills=()).values

    def read(*window: slice) -> Array:
        return modulus[window] * np.exp(np.complex64(1j) * angle[window])

    return LazyImage(modulus.shape, np.complex64, read)


def _properties(tags: Mapping[str, str], path: Path) -> dict[str, Any]:
    """Return the STAC properties, which are in a tag, and also in a file beside the image."""
    if _PROPERTIES not in tags and not path.with_suffix(".json").is_file():
        return {}
    check_metadata_size(len(tags[_PROPERTIES]) if _PROPERTIES in tags else path.with_suffix(".json").stat().st_size)
    found = json.loads(tags.get(_PROPERTIES) or path.with_suffix(".json").read_bytes())
    found = found.get("properties", found)
    return found if "sar:pixel_spacing_range" in found else {}


def _with_properties(band: Band, properties: Mapping[str, Any]) -> Band:
    """Range runs down the rows, so that shadows fall downwards."""

    def number(*keys: str) -> float:
        return float(np.mean([properties.get(key) or math.nan for key in keys]))

    incidence = number("iceye:incidence_angle_near", "iceye:incidence_angle_far")
    incidence = incidence if incidence > 0 else number("view:incidence_angle")
    down, across = number("sar:pixel_spacing_range"), number("sar:pixel_spacing_azimuth")
    is_slant = band.domain == "complex"
    down /= math.sin(math.radians(incidence)) if is_slant else 1
    middle = number("iceye:range_near") + len(band.stored) / 2 * down * math.sin(math.radians(incidence))
    velocity = (properties.get("iceye:orbit_states") or [{}])[0].get("velocity", [math.nan])
    looks = number("sar:looks_range") * number("sar:looks_azimuth")
    band = replace(band, domain=band.domain or "amplitude").knowing(
        polarisation=polarisation_in(str(properties.get("sar:polarizations"))),
        date=date_in(str(properties.get("start_datetime") or properties.get("datetime"))),
        looks=1.0 if is_slant else looks if looks > 0 else None,
    )
    if _is_a_map(band):
        return band
    spacing = (down, across) if down + across > 0 else None
    return band.knowing(spacing=spacing, viewing=Viewing.of(incidence, middle, velocity, azimuth_axis=1))


def _acquisition(number: Callable[[str], float]) -> dict[str, Any]:
    looks, velocity = number("azimuth_looks") * number("range_looks"), [number(f"vel{axis}") for axis in "XYZ"]
    viewing = Viewing.of(number("incidence_center"), number("slant_range_to_first_pixel"), velocity)
    return {"looks": looks if looks > 0 else None, "viewing": viewing}
