"""Each image of a product, with its place and its acquisition."""

import math
import re
import warnings
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ....core.lazy import LazyImage
from ....core.progress import SarWarning
from ....sar.geometry.georeference import Georeference
from ....sar.geometry.radar import LIGHT_SPEED, Viewing
from ....sar.image.names import date_in, polarisation_in
from ....sar.image.product import Product
from ...access.errors import naming
from ...access.gdal import georeference_of, guarded
from ...access.xml import Element, number_of, parse_xml, text_of
from ...bands.band import Band, band_of
from .border import without_fringe
from .files import Files
from .geometry import IMAGE, georeference_in, orbit_of
from .tables import burst_starts, calibrated, early_noise, interpolated, noise_power

_LOOSE = re.compile(r"s1[a-d]-\w+-(slc|grd)-[hv]{2}", re.I)
_CLEAN_BORDERS, _CLEAN_SINCE = 2.9, datetime(2018, 3, 13, tzinfo=UTC)  # the processor's version, and its first day
_SCALED_NOISE = 2.5  # the first version whose noise tables need no factor


def read_safe(path: Path) -> list[Band]:
    """Return each swath and polarisation that is present, as σ⁰ where its calibration table is."""
    product = Files(path.parent if path.is_file() and path.suffix.lower() == ".safe" else path)
    if not (images := product.images()):
        raise ValueError("it holds no imagery. A Sentinel-1 product has TIFFs in its measurement folder.")
    version = product.processor_version()
    return [_band(product, image, version) for image in images]


def with_annotation_beside(band: Band, path: Path) -> Band:
    """Describe a TIFF that was taken out of its product, if the annotation of its swath lies in the same folder."""
    if not (start := _LOOSE.match(path.name)):
        return band
    documents = [each for each in path.parent.glob("*.xml") if each.name.lower().startswith(start[0].lower())]
    documents = [each for each in documents if each.stem == path.stem] or documents
    if len(documents) != 1:
        return band
    annotation, own = parse_xml(documents[0]), band.details.get("georeference")
    details = _acquisition(annotation) | {"sources": (*band.details["sources"], documents[0])}
    if corner := _corner(annotation, band.stored.shape, own):
        details["georeference"] = (place := georeference_in(annotation)) and place.regridded(corner)
    return band.knowing(**details)


def _band(product: Files, image: PurePosixPath, version: float | None) -> Band:
    raster, folder = product.raster(image), image.parent.parent / "annotation"
    annotation = product.xml(folder / f"{image.stem}.xml")
    table = product.xml(folder / "calibration" / f"calibration-{image.stem}.xml")
    with guarded():
        details: dict[str, Any] = {"georeference": georeference_of(raster.file), "sources": tuple(raster.files)}
    details |= {"polarisation": polarisation_in(image.stem), "date": date_in(image.stem)}
    band, name = raster.band(1), " ".join(image.stem.upper().split("-")[:5])
    if product.path.is_dir():
        band[-1, -1]  # a file that is cut short fails now; in a zip, that would take a pass over all of it
    corner: tuple[int, int] | None = (0, 0)
    if annotation is not None:
        name = name if image.stem.count("-") > 3 else _name_in(annotation) or name
        corner, place = _placed(annotation, band.shape, details["georeference"], name)
        details = (
            _acquisition(annotation) | {key: each for key, each in details.items() if each} | {"georeference": place}
        )
        if annotation.find(".//orbitList/orbit") is not None and orbit_of(annotation) is None:
            details["notes"] = ("Its orbit is incomplete, so it is placed by the annotation's grid of points.",)
    is_early = version < _CLEAN_BORDERS if version else bool((date := details.get("date")) and date < _CLEAN_SINCE)
    if is_early and band.dtype.kind == "u" and corner == (0, 0):
        band = without_fringe(band)

    gain = (
        None if table is None else interpolated(table, "calibrationVector", "sigmaNought", band.shape, corner or (0, 0))
    )
    noise: LazyImage | str = "its place in the product is unknown"
    if annotation is not None and annotation.findtext(".//thermalNoiseCorrectionPerformed") == "true":
        noise = "the product was made with its noise removed"
    elif not product.find(tables := folder / "calibration" / f"noise-{image.stem}.xml"):
        noise = "the product has no noise tables in annotation/calibration"
    elif corner is not None:
        bursts = [] if annotation is None else burst_starts(annotation)
        noise = noise_power(partial(_tables, product, tables), band.shape, corner, gain, bursts)
        if version and version < _SCALED_NOISE:
            noise = early_noise(noise, table, version, corner)
    details["_product"] = Product(noise, lacks_orbit=annotation is None or orbit_of(annotation) is None)
    if gain is None:
        return band_of(band, "amplitude", name=name, nodata=0, **details)
    return band_of(calibrated(band, gain), "intensity", name=f"{name} sigma0", nodata=0, **details)


def _tables(product: Files, name: PurePosixPath) -> Any:
    with naming(product.path):
        return product.xml(name)


def _full_shape(annotation: Element) -> tuple[int, ...]:
    return tuple(int(number_of(annotation, f"{IMAGE}numberOf{axis}")) for axis in ("Lines", "Samples"))


def _name_in(annotation: Element) -> str:
    """Some archives name the files for their polarisation alone."""
    parts = (annotation.findtext(f"adsHeader/{each}") for each in ("missionId", "swath", "productType", "polarisation"))
    return " ".join(filter(None, parts))


def _corner(annotation: Element, shape: tuple[int, int], own: Georeference | None) -> tuple[int, int] | None:
    rows, columns = _full_shape(annotation)
    if shape == (rows, columns):
        return 0, 0
    # Cropping with GDAL leaves the window's offset, in pixels, as a transform with no CRS.
    if own and own.transform and not own.crs:
        a, b, left, d, e, top = own.transform
        if (a, b, d, e) == (1, 0, 0, 1) and 0 <= top <= rows - shape[0] and 0 <= left <= columns - shape[1]:
            return round(top), round(left)
    return None


def _placed(
    annotation: Element, shape: tuple[int, int], own: Georeference | None, name: str
) -> tuple[tuple[int, int] | None, Georeference | None]:
    """Return where in the annotated scene a TIFF starts, and its georeference. It may have been cropped."""
    rows, columns = _full_shape(annotation)
    if corner := _corner(annotation, shape, own):
        points = georeference_in(annotation)
        return corner, (points or own) if shape == (rows, columns) else points and points.regridded(corner)
    warnings.warn(
        f"{name} has {shape[0]}×{shape[1]} pixels, and its annotation describes {rows}×{columns}. Its place in the "
        "scene is unknown, so the annotation's control points are not used, and calibration assumes the first corner.",
        SarWarning,
        stacklevel=2,
    )
    return None, own


def _acquisition(annotation: Element) -> dict[str, Any]:
    incidence = number_of(annotation, f"{IMAGE}incidenceAngleMidSwath")
    down, across = (number_of(annotation, f"{IMAGE}{axis}PixelSpacing") for axis in ("azimuth", "range"))
    if text_of(annotation, "generalAnnotation/productInformation/projection") == "Slant Range":
        across /= math.sin(math.radians(incidence))
    looks = [
        number_of(swath, "rangeProcessing/numberOfLooks") * number_of(swath, "azimuthProcessing/numberOfLooks")
        for swath in annotation.iter("swathProcParams")
    ]
    times = [number_of(point, "slantRangeTime") for point in annotation.iter("geolocationGridPoint")]
    velocity = orbit.states[0][3:] if (orbit := orbit_of(annotation)) else [math.nan]
    viewing = Viewing.of(incidence, LIGHT_SPEED / 2 * np.median(times), velocity) if times else None
    details: dict[str, Any] = {
        "spacing": (down, across),
        "looks": float(np.median(looks)) if looks else None,
        "viewing": viewing,
    }
    start = annotation.findtext(f"{IMAGE}productFirstLineUtcTime") or annotation.findtext("adsHeader/startTime")
    details |= {"date": date_in(start or ""), "polarisation": annotation.findtext("adsHeader/polarisation")}
    with suppress(ValueError):  # nothing else depends on it
        speeds = (
            down / number_of(annotation, f"{IMAGE}azimuthTimeInterval"),
            LIGHT_SPEED / 2 / math.sin(math.radians(incidence)),
        )
        widths = [
            [_response_time(swath, f"{axis}Processing/") for axis in ("azimuth", "range")]
            for swath in annotation.iter("swathProcParams")
        ]
        details["resolution"] = tuple((np.median(widths, 0) * speeds).tolist()) if widths else None
    return details


def _response_time(swath: Element, processing: str) -> float:
    """Return the seconds across one look's response at half its power."""
    is_tapered = text_of(swath, f"{processing}windowType") == "Hamming"
    pedestal = number_of(swath, f"{processing}windowCoefficient") if is_tapered else 1
    cells = np.linspace(0, 1, 101)
    response = pedestal * np.sinc(cells) + (1 - pedestal) / 2 * (np.sinc(cells - 1) + np.sinc(cells + 1))
    if not (bandwidth := number_of(swath, f"{processing}lookBandwidth")) > 0 or pedestal < 0.5:
        raise ValueError("its processing is not described.")
    return float(2 * np.interp(-(0.5**0.5), -response / pedestal, cells) / bandwidth)
