"""COSMO-SkyMed HDF5, of both generations: complex (SCS), detected (DGM) and geocoded (GEC, GTC)."""

import math
from typing import Any

import numpy as np
from rasterio.crs import CRS

from ...core.lazy import paired
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import LIGHT_SPEED, Viewing
from ...sar.image.names import date_in, polarisation_in
from ..access.hdf5 import holds_numbers, image_of, value_of
from ..bands.band import Band, band_of
from .factors import with_stated_factor


def cosmo_bands(file: Any, name: str) -> list[Band]:
    swaths = [key for key in file if key[0] == "S" and key[1:].isdigit()]
    keys = [f"{group}/{image}" for group in ("", *swaths) for image in ("SBI", "MBI", "IMG")]
    images = [file[key] for key in keys if holds_numbers(file.get(key))]
    return [
        _band(file, image, name if len(images) == 1 else f"{name} {value_of(image.parent, 'Polarisation', number)}")
        for number, image in enumerate(images, 1)
    ]


def _band(file: Any, image: Any, name: str) -> Band:
    def number(key: str) -> float:
        owner = next((each for each in (image, image.parent, file) if key in each.attrs), None)
        return math.nan if owner is None else float(np.ravel(owner.attrs[key])[0])

    values = image_of(image) if image.ndim == 2 else paired(image_of(image, (0,)), image_of(image, (1,)))
    incidence = (number("Near Incidence Angle") + number("Far Incidence Angle")) / 2
    down, across = number("Line Spacing"), number("Column Spacing")
    details: dict[str, Any] = {"georeference": _on_a_map(file, image, down, across)}
    if details["georeference"] is None:
        details["georeference"] = _corners(image)
        if "GROUND" in value_of(file, "Projection ID", "") or "SLANT" in value_of(file, "Projection ID", ""):
            time = (number("Zero Doppler Range First Time") + number("Zero Doppler Range Last Time")) / 2
            velocity = file.attrs.get("ECEF Satellite Velocity", [[math.nan]])[0]
            details["viewing"] = Viewing.of(incidence, LIGHT_SPEED / 2 * time, velocity)
    if image.ndim == 3:
        across /= math.sin(math.radians(incidence))
    looks = 1.0 if image.ndim == 3 else number("Equivalent Number of Looks")
    details |= {"spacing": (down, across) if down + across > 0 else None, "looks": looks if looks > 0 else None}
    details["polarisation"] = polarisation_in(str(value_of(image.parent, "Polarisation", "")))
    details["date"] = date_in(str(value_of(file, "Scene Sensing Start UTC", "")))
    factors = {key: number(key) for key in ("Rescaling Factor", "Calibration Constant")}
    return with_stated_factor(band_of(values, "amplitude", name).knowing(**details), factors)


def _on_a_map(file: Any, image: Any, down: float, across: float) -> Georeference | None:
    if value_of(file, "Projection ID") != "UTM" or "Top Left East-North" not in image.attrs:
        return None
    east, north = map(float, image.attrs["Top Left East-North"])
    southern = file.attrs["Map Projection False East-North"][1] > 0
    crs = CRS.from_epsg((32700 if southern else 32600) + int(file.attrs["Map Projection Zone"]))
    return Georeference(crs.to_wkt(), (across, 0.0, east, 0.0, -down, north))


def _corners(image: Any) -> Georeference | None:
    points = []
    for line, row in (("Top", 0.5), ("Bottom", image.shape[0] - 0.5)):
        for side, column in (("Left", 0.5), ("Right", image.shape[1] - 0.5)):
            if (place := image.attrs.get(f"{line} {side} Geodetic Coordinates")) is None:
                return None
            points.append(ControlPoint(row, column, float(place[1]), float(place[0]), float(place[2])))
    return Georeference.from_degrees(points)
