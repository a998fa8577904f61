"""GeoTIFF, PNG and JPEG, through GDAL."""

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

from ..core.arrays import Array
from ..sar.georeference import ControlPoint, Georeference
from ..sar.memory import require_memory
from ..sar.radiometry import floating
from ..sar.scene import Scene
from .arrays import is_grey, scene_of

# Any other driver could follow a file that only claims to be a TIFF to other files, or onto the network.
_DRIVERS = ["GTiff", "PNG", "JPEG"]
_JPEG_TOLERANCE = 6  # levels by which compression can part the channels of a grey picture
_DOMAIN_WORDS = {
    "db": {"db", "decibel", "decibels"},
    "amplitude": {"amplitude", "magnitude"},
    "intensity": {"intensity", "power"},
}


def read_raster(path: Path) -> list[Scene]:
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.Env(**_STRICT),
            rasterio.DatasetReader(path.resolve(), driver=_DRIVERS) as file,
        ):
            return _scenes(file, path.stem)
    except RasterioIOError as error:
        raise ValueError(f"it is cut short, or is not a TIFF, PNG or JPEG ({error.__cause__ or error}).") from error


# Without these, GDAL fills the missing part of a truncated picture and says nothing.
_STRICT = {"GDAL_ERROR_ON_LIBJPEG_WARNING": True, "GDAL_PNG_WHOLE_IMAGE_OPTIM": False}


def _scenes(file: Any, name: str) -> list[Scene]:
    size = 8 if file.dtypes[0] == "complex_int16" else np.dtype(file.dtypes[0]).itemsize
    require_memory(file.count * file.height * file.width * size, "reading it", "Open a subset.")
    bands = {index: file.read(index) for index in file.indexes if file.colorinterp[index - 1] != ColorInterp.alpha}
    if file.colorinterp[0] == ColorInterp.palette:
        table = np.array([colour[:3] for _, colour in sorted(file.colormap(1).items())], np.uint8)
        if is_grey(table.T):
            bands[1] = table[bands[1], 0]
    lossy = file.driver == "JPEG" or file.profile.get("compress") == "jpeg"
    if len(bands) == 3 and bands[1].dtype.kind == "u" and is_grey(np.stack([*bands.values()]), lossy * _JPEG_TOLERANCE):
        bands = {2: bands[2]} if lossy else {1: bands[1]}
    place, spacing = _georeference(file), _spacing(file)
    return [
        scene_of(
            _values(file, index, band),
            _declared_domain(file, index),
            name=name if len(bands) == 1 else f"{name} {file.descriptions[index - 1] or index}",
            nodata=file.nodatavals[index - 1],
            georeference=place,
            spacing=spacing,
        )
        for index, band in bands.items()
    ]


def _values(file: Any, index: int, band: Array) -> Array:
    flags, nodata = file.mask_flag_enums[index - 1], file.nodatavals[index - 1]
    missing = None
    if MaskFlags.per_dataset in flags:
        missing = file.read_masks(index) == 0
    elif nodata is not None and not (nodata == 0 and np.iscomplexobj(band)):
        # Dark complex speckle rounds to zero, so there the jobs tell data from no-data by the pattern.
        missing = band == nodata
    scale, offset = file.scales[index - 1], file.offsets[index - 1]
    if (scale, offset) != (1, 0):
        band = floating(band) * scale + offset
    return np.where(missing, np.nan, floating(band)) if missing is not None and missing.any() else band


def _declared_domain(file: Any, index: int) -> str | None:
    words = set(re.findall("[a-z]+", f"{file.units[index - 1]} {file.descriptions[index - 1]}".lower()))
    return next((domain for domain, names in _DOMAIN_WORDS.items() if words & names), None)


def _georeference(file: Any) -> Georeference | None:
    if not file.transform.is_identity:
        return Georeference(file.crs and file.crs.to_wkt(), tuple(file.transform)[:6])
    points, crs = file.gcps
    control = tuple(ControlPoint(point.row, point.col, point.x, point.y, point.z or 0.0) for point in points)
    return Georeference(crs and crs.to_wkt(), None, control) if control else None


def _spacing(file: Any) -> tuple[float, float] | None:
    if file.transform.is_identity or not (file.crs and file.crs.is_projected):
        return None
    a, b, _, d, e, _ = tuple(file.transform)[:6]
    metres = file.crs.linear_units_factor[1]
    return metres * math.hypot(b, e), metres * math.hypot(a, d)
