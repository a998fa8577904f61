"""GeoTIFF, ENVI, VRT, PNG, JPEG and the other local formats of GDAL."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags

from ...core.lazy import view
from ...sar.geometry.georeference import Georeference
from ...sar.geometry.ground import middle_of_grid
from ...sar.geometry.locating import is_map, locate
from ...sar.geometry.sensors import sentinel1_heading
from ...sar.image.names import date_in, polarisation_in
from ...sar.image.patches import survey
from ..access.gdal import Raster, georeference_of, guarded
from ..access.ownership import TAG
from ..access.tiff import text_tag
from ..access.xml import parse_xml
from ..bands.arrays import GREY_TOLERANCE, is_grey
from ..bands.band import Band
from ..export.band_record import with_record
from .dimap import described_by_dimap
from .factors import with_stated_factor
from .iceye import is_iceye, with_iceye_tags
from .sentinel1 import with_annotation_beside

_SNAP_TAG = 65000  # where SNAP keeps a whole BEAM-DIMAP document
_MOST_CHECKED = 1e7  # pixels of a mask that are read to learn whether it hides any
# The tags in which tools keep each of these, for a band or for a whole file.
_NAME_TAGS = "name", "band_name", "long_name", "description", "standard_name", "layer_name"
_UNIT_TAGS = "units", "unit", "unittype"
_POLARISATION_TAGS = "polarimetric_interp", "polarization", "polarisation"
_HEADING_TAGS = "heading", "platform_heading", "platformheading", "track_heading"
_PASS_TAGS = "orbit_pass_direction", "orbit_direction", "orbit_state", "orbitproperties_pass", "pass"
_TRACK_TAGS = "track_number", "relative_orbit", "relative_orbit_number", "relativeorbitnumber_start", "track"
_PLATFORM_TAGS = "platform", "mission", "mission_id", "satellite"
_DATE_TAGS = (
    "zero_doppler_start_time",
    "acquisition_start_time",
    "acquisition_time",
    "acquisition_date",
    "start_datetime",
    "datetime",
    "date",
)


def read_raster(path: Path, member: str | None = None) -> list[Band]:
    """``member`` is a TIFF in the zip at ``path``."""
    raster = Raster(_beside(path) if path.suffix.lower() == ".hdr" else path, member)
    stem = Path(member or path).stem
    with guarded():
        file, tags = raster.file, raster.file.tags()
        indices = [index for index in file.indexes if not _is_alpha(file, index)]
        common = {
            "georeference": _with_heading(georeference_of(file), tags, file.shape),
            "sources": tuple(raster.files),
            "_tracks": _track_in(tags),
        }
        bands = [_band(raster, index, stem).knowing(**common) for index in indices]
        for band in bands:
            band.stored[-1, -1]  # a large file that is cut short fails now, and not in the middle of a job
        if TAG in file.tags(1):
            bands = [with_record(band, file.tags(index).get(TAG)) for index, band in zip(indices, bands, strict=True)]
        elif file.driver == "GTiff" and b"<Dimap_Document" in (document := text_tag(path, _SNAP_TAG, member) or b""):
            bands = described_by_dimap(bands, parse_xml(document.strip()), stem)
        else:
            bands = as_grey(bands, is_lossy=file.driver == "JPEG" or file.profile.get("compress") == "jpeg")
            if is_iceye(tags):
                bands = with_iceye_tags(bands, tags, path)
            elif tags.get("TIFFTAG_IMAGEDESCRIPTION", "").startswith("Sentinel-1") and file.dtypes[0] == "uint16":
                bands = [replace(band, domain="amplitude") for band in bands]
            else:
                bands = [
                    with_stated_factor(band, tags | file.tags(index))
                    for index, band in zip(indices, bands, strict=False)
                ]
            if not member and len(bands) == 1:
                bands = [with_annotation_beside(bands[0], path)]
    return [replace(bands[0], name=stem)] if len(bands) == 1 else bands


def as_grey(bands: list[Band], is_lossy: bool = False) -> list[Band]:
    """Return one band in place of the three of a grey picture."""
    if len(bands) != 3 or bands[0].stored.dtype.kind != "u":
        return bands
    is_one = is_grey(np.nan_to_num([survey(each.values) for each in bands]), is_lossy * GREY_TOLERANCE)
    return [bands[is_lossy]] if is_one else bands


def _with_heading(place: Georeference | None, tags: Mapping[str, str], shape: tuple[int, int]) -> Georeference | None:
    """A map may record the flight's heading; or, as OPERA's do, only which way Sentinel-1 was going."""
    if not (place and is_map(place)):
        return place
    heading, way, platform = (_stated(tags, keys) for keys in (_HEADING_TAGS, _PASS_TAGS, _PLATFORM_TAGS))
    with suppress(ValueError):
        if math.isfinite(float(heading)):
            return replace(place, heading=float(heading) % 360)
    if way in ("ascending", "descending") and platform.startswith(("sentinel-1", "s1")):
        return replace(place, heading=sentinel1_heading(locate(place, *middle_of_grid(shape))[1], way == "ascending"))
    return place


def _track_in(tags: Mapping[str, str]) -> tuple[str] | None:
    way, number = _stated(tags, _PASS_TAGS), _stated(tags, _TRACK_TAGS)
    parts = [way] * (way in ("ascending", "descending")) + ([f"track {int(number)}"] if number.isdecimal() else [])
    return (" ".join(parts),) if parts else None


def _stated(tags: Mapping[str, str], keys: Sequence[str]) -> str:
    """Return the first of these tags that has a value, in lower case, whatever prefix its name has."""
    lower = {key.lower().rpartition(":")[2]: value.strip().lower() for key, value in tags.items()}
    return next(filter(None, map(lower.get, keys)), "")


def _beside(header: Path) -> Path:
    """Return the image that an ENVI header describes."""
    suffixes = ("", ".img", ".dat", ".bin", ".raw", ".bsq", ".bil", ".bip", ".slc")
    for image in (header.with_name(header.stem + each) for suffix in suffixes for each in (suffix, suffix.upper())):
        if image.is_file():
            return image
    raise ValueError("it is a header, and no image of the same name lies beside it.")


def _is_alpha(file: Any, index: int) -> bool:
    """GDAL calls the last of four bytes alpha unless told otherwise, so a band with a name of its own is not."""
    return (
        file.colorinterp[index - 1] == ColorInterp.alpha
        and "alpha" in (file.descriptions[index - 1] or "alpha").lower()
    )


def _band(raster: Raster, index: int, stem: str) -> Band:
    file, stored, at = raster.file, raster.band(index), index - 1
    own, shared = ({key.lower(): value for key, value in file.tags(each).items()} for each in (index, 0))

    def tagged(keys: Sequence[str], is_shared: bool = file.count == 1) -> str:
        return next((tags[key] for tags in (own, shared)[: 1 + is_shared] for key in keys if tags.get(key)), "")

    if file.colorinterp[at] == ColorInterp.palette:
        table = np.array([colour[:3] for _, colour in sorted(file.colormap(index).items())], np.uint8)
        if is_grey(table.T):
            stored = view(stored, slice(None), slice(None), table[:, 0].take)
    mask = raster.band(index, mask=True) if MaskFlags.per_dataset in file.mask_flag_enums[at] else None
    label = file.descriptions[at] or tagged(_NAME_TAGS, False)
    band = Band(
        stored,
        f"{stem} {label or index}",
        label=label or tagged(("long_name", "layer_name")),
        unit=file.units[at] or tagged(_UNIT_TAGS),
        scale=file.scales[at],
        offset=file.offsets[at],
        fills=() if file.nodatavals[at] is None else (file.nodatavals[at],),
        mask=None if mask is None or (mask.size < _MOST_CHECKED and np.all(mask)) else mask,
    )
    date = date_in(label) or date_in(tagged(_DATE_TAGS, True))
    return band.knowing(polarisation=polarisation_in(label) or polarisation_in(tagged(_POLARISATION_TAGS)), date=date)
