"""GeoTIFF, ENVI, VRT, PNG, JPEG and the other local formats of GDAL."""

import math
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags

from ...core.lazy import LazyImage, paired, view
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.image.patches import survey
from ...sar.image.radiometry import floating
from ...sar.image.scene import Scene
from ...sar.jobs.progress import SarWarning
from ..access.gdal import Raster, guarded
from ..bands.names import domain_named, words_of
from ..bands.scenes import is_grey, scene_of
from ..bands.values import physical
from ..export.band_record import TAG, stored_details
from .iceye import with_iceye_tags

_JPEG_TOLERANCE = 6  # levels by which compression can part the channels of a grey picture
_PARTS = {"i", "re", "real"}, {"q", "im", "imag", "imaginary"}
_ALL = slice(None)


def read_raster(path: Path) -> list[Scene]:
    raster = Raster(_beside(path) if path.suffix.lower() == ".hdr" else path)
    with guarded():
        file, name = raster.file, path.stem
        bands = _bands(raster)
        common: dict[str, Any] = {
            "georeference": georeference_of(file),
            "spacing": spacing_of(file),
            "sources": tuple(raster.files),
        }
        scenes = []
        for index, (label, band) in bands.items():
            band[-1, -1]  # a large file that is cut short fails now, and not in the middle of a job
            details = common | {"name": name if len(bands) == 1 else f"{name} {label}"}
            details |= {"nodata": file.nodatavals[index - 1]} | stored_details(file.tags(index).get(TAG))
            scenes.append(scene_of(band, details.pop("domain", None) or domain_named(_label(file, index)), **details))
        tags = file.tags()
    if "ICEYE" in tags.get("PRODUCT_NAME", "") + tags.get("SATELLITE_NAME", ""):
        return [with_iceye_tags(scene, tags) for scene in scenes]
    if tags.get("TIFFTAG_IMAGEDESCRIPTION", "").startswith("Sentinel-1") and file.dtypes[0] == "uint16":
        return [replace(scene, domain="amplitude", domain_guessed=False) for scene in scenes]
    return scenes


def georeference_of(file: Any) -> Georeference | None:
    if not file.transform.is_identity:
        return Georeference(file.crs.to_wkt() if file.crs else None, tuple(file.transform)[:6])
    points, crs = file.gcps
    control = tuple(ControlPoint(point.row, point.col, point.x, point.y, point.z or 0.0) for point in points)
    return Georeference(crs.to_wkt() if crs else None, None, control) if control else None


def spacing_of(file: Any) -> tuple[float, float] | None:
    if file.transform.is_identity or not (file.crs and file.crs.is_projected):
        return None
    a, b, _, d, e, _ = tuple(file.transform)[:6]
    metres = file.crs.linear_units_factor[1]
    return metres * math.hypot(b, e), metres * math.hypot(a, d)


def _beside(header: Path) -> Path:
    """Return the image that an ENVI header describes."""
    suffixes = ("", ".img", ".dat", ".bin", ".raw", ".bsq", ".bil", ".bip", ".slc")
    for image in (header.with_name(header.stem + each) for suffix in suffixes for each in (suffix, suffix.upper())):
        if image.is_file():
            return image
    raise ValueError("it is a header, and no image of the same name lies beside it.")


def _bands(raster: Raster) -> dict[int, tuple[str, Any]]:
    """Return the label and the values of each band, by the index of the first stored band behind it."""
    file = raster.file
    bands = {
        index: _values(raster, index) for index in file.indexes if file.colorinterp[index - 1] != ColorInterp.alpha
    }
    labels = {index: file.descriptions[index - 1] or str(index) for index in bands}
    if TAG not in file.tags(1):
        lossy = file.driver == "JPEG" or file.profile.get("compress") == "jpeg"
        colours = len(bands) == 3 and np.dtype(bands[1].dtype if "c" in file.dtypes[0] else file.dtypes[0]).kind == "u"
        if colours and is_grey(np.nan_to_num([survey(each) for each in bands.values()]), lossy * _JPEG_TOLERANCE):
            bands = {2: bands[2]} if lossy else {1: bands[1]}
        for index in list(bands):
            if index in bands and index + 1 in bands and _are_parts(raster, index, bands[index], bands[index + 1]):
                # Zero is the usual no-data value, and one part alone is often zero in good data.
                parts = (raster.band(at) if file.nodata == 0 else bands[at] for at in (index, index + 1))
                bands[index] = paired(*parts)
                del bands[index + 1]
                words = [word for word in re.split(r"[\W_]+", labels[index]) if word.lower() not in _PARTS[0]]
                labels[index] = " ".join(words) if file.descriptions[index - 1] else f"{index}+{index + 1}"
    return {index: (labels[index], band) for index, band in bands.items()}


def _values(raster: Raster, index: int) -> Any:
    file, stored = raster.file, raster.band(index)
    if file.colorinterp[index - 1] == ColorInterp.palette:
        table = np.array([colour[:3] for _, colour in sorted(file.colormap(index).items())], np.uint8)
        if is_grey(table.T):
            stored = view(stored, _ALL, _ALL, table[:, 0].take)
    values = physical(stored, file.nodatavals[index - 1], file.scales[index - 1], file.offsets[index - 1])
    if MaskFlags.per_dataset not in file.mask_flag_enums[index - 1]:
        return values
    mask = raster.band(index, mask=True)
    if mask.size < 1e7 and np.all(mask):
        return values
    dtype = floating(np.zeros(1, values.dtype)).dtype
    return LazyImage(values.shape, dtype, lambda *window: np.where(mask[window], floating(values[window]), np.nan))


def _are_parts(raster: Raster, index: int, first: Any, second: Any) -> bool:
    """Tell whether a band and the next are I and Q: by their names, or else by being zero-mean noise."""
    file = raster.file
    if first.dtype.kind not in "if" or domain_named(_label(file, index)):
        return False
    if all(words_of(_label(file, index + part)) & names for part, names in enumerate(_PARTS)):
        return True
    if index % 2 == 0 or file.count % 2:
        return False
    samples = [np.nan_to_num(floating(survey(band))) for band in (first, second)]
    for product in (*samples, samples[0] * samples[1]):
        signs = np.sign(product[product != 0])
        if signs.size < 50 or abs(signs.mean()) > 0.08 + 3 / math.sqrt(signs.size):
            return False
    # Speckle in dB can straddle zero too, but it leans towards low values.
    low, middle, high = np.quantile(samples[0], [0.02, 0.5, 0.98])
    if not 0.72 < (high - middle) / max(middle - low, 1e-30) < 1.4:
        return False
    warnings.warn(f"Bands {index} and {index + 1} look like I and Q, and are read as one.", SarWarning, stacklevel=2)
    return True


def _label(file: Any, index: int) -> str:
    return f"{file.units[index - 1]} {file.descriptions[index - 1]}"
