"""Sentinel-1 SAFE products, GRD and SLC, as a folder or a zip. A zip is read in place, and never unpacked."""

import math
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import LIGHT_SPEED, Viewing
from ...sar.jobs.progress import SarWarning
from ..access.errors import check_metadata_size
from ..access.gdal import Raster, georeference_of, guarded
from ..access.xml import Element, number_of, numbers_of, parse_xml, text_of
from ..bands.band import Band, band_of
from ..bands.names import date_in, polarisation_in

_IMAGE = "imageAnnotation/imageInformation/"


class _Product:
    """The files of a product, by their paths within it."""

    def __init__(self, path: Path) -> None:
        self.path, self._zipped = path, path.is_file()
        if self._zipped:
            if not zipfile.is_zipfile(path):
                raise ValueError("it is cut short, or is not a zip archive. Download it again.")
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        else:
            names = [each.relative_to(path).as_posix() for each in path.glob("[am]*/**/*.*")]
        self._names = {name.lower(): name for name in sorted(names) if not PurePosixPath(name).name.startswith(".")}

    def images(self) -> list[PurePosixPath]:
        paths = map(PurePosixPath, self._names)
        return [each for each in paths if each.parent.name == "measurement" and each.suffix in (".tif", ".tiff")]

    def raster(self, name: PurePosixPath) -> Raster:
        found = self._names[str(name)]
        return Raster(self.path, found) if self._zipped else Raster(self.path / found)

    def xml(self, name: PurePosixPath) -> Element | None:
        """A file that differs only in the image number, which ends each name, will do."""
        alike = (each for key, each in self._names.items() if key.rpartition("-")[0] == str(name).rpartition("-")[0])
        if (found := self._names.get(str(name)) or next(alike, None)) is None:
            return None
        if not self._zipped:
            return parse_xml(self.path / found)
        with zipfile.ZipFile(self.path) as archive:
            check_metadata_size(size := archive.getinfo(found).file_size)
            return parse_xml(archive.open(found).read(size))


def read_safe(path: Path) -> list[Band]:
    """Return each swath and polarisation that is present, as σ⁰ where its calibration table is."""
    product = _Product(path.parent if path.is_file() and path.suffix.lower() == ".safe" else path)
    if not (images := product.images()):
        raise ValueError("it holds no imagery. A Sentinel-1 product has TIFFs in its measurement folder.")
    return [_band(product, image) for image in images]


def _band(product: _Product, image: PurePosixPath) -> Band:
    raster, folder = product.raster(image), image.parent.parent / "annotation"
    annotation = product.xml(folder / f"{image.stem}.xml")
    table = product.xml(folder / "calibration" / f"calibration-{image.stem}.xml")
    with guarded():
        details: dict[str, Any] = {"georeference": georeference_of(raster.file), "sources": tuple(raster.files)}
    details |= {"polarisation": polarisation_in(image.stem), "date": date_in(image.stem)}
    band, name = raster.band(1), " ".join(image.stem.upper().split("-")[:5])
    if product.path.is_dir():
        band[-1, -1]  # a file that is cut short fails now; in a zip, that would take a pass over all of it
    corner = 0, 0
    if annotation is not None:
        corner, place = _placed(annotation, band.shape, details["georeference"], name)
        details |= _acquisition(annotation) | {"georeference": place}
    if table is None:
        return band_of(band, "amplitude", name=name, nodata=0, **details)
    return band_of(_calibrated(band, table, corner), "intensity", name=f"{name} sigma0", nodata=0, **details)


def _placed(
    annotation: Element, shape: tuple[int, int], own: Georeference | None, name: str
) -> tuple[tuple[int, int], Georeference | None]:
    """Return where in the annotated scene a TIFF starts, and its georeference. It may have been cropped."""
    rows, columns = (int(number_of(annotation, f"{_IMAGE}numberOf{axis}")) for axis in ("Lines", "Samples"))
    points = _control_points(annotation)
    if shape == (rows, columns):
        return (0, 0), points or own
    # Cropping with GDAL leaves the window's offset, in pixels, as a transform with no CRS.
    if own and own.transform and not own.crs:
        a, b, left, d, e, top = own.transform
        if (a, b, d, e) == (1, 0, 0, 1) and 0 <= top <= rows - shape[0] and 0 <= left <= columns - shape[1]:
            return (round(top), round(left)), points and points.regridded((round(top), round(left)))
    warnings.warn(
        f"{name} has {shape[0]}×{shape[1]} pixels, and its annotation describes {rows}×{columns}. Its place in the "
        "scene is unknown, so the annotation's control points are not used, and calibration assumes the first corner.",
        SarWarning,
        stacklevel=2,
    )
    return (0, 0), own


def _acquisition(annotation: Element) -> dict[str, Any]:
    incidence = number_of(annotation, f"{_IMAGE}incidenceAngleMidSwath")
    down, across = (number_of(annotation, f"{_IMAGE}{axis}PixelSpacing") for axis in ("azimuth", "range"))
    if text_of(annotation, "generalAnnotation/productInformation/projection") == "Slant Range":
        across /= math.sin(math.radians(incidence))
    looks = [
        number_of(swath, "rangeProcessing/numberOfLooks") * number_of(swath, "azimuthProcessing/numberOfLooks")
        for swath in annotation.iter("swathProcParams")
    ]
    times = [number_of(point, "slantRangeTime") for point in annotation.iter("geolocationGridPoint")]
    velocity = [number_of(annotation, f"generalAnnotation/orbitList/orbit/velocity/{axis}") for axis in "xyz"]
    viewing = Viewing.of(incidence, LIGHT_SPEED / 2 * np.median(times), velocity) if times else None
    return {"spacing": (down, across), "looks": float(np.median(looks)) if looks else None, "viewing": viewing}


def _control_points(annotation: Element) -> Georeference | None:
    points = [
        [number_of(point, name) for name in ("line", "pixel", "longitude", "latitude", "height")]
        for point in annotation.iter("geolocationGridPoint")
    ]
    # The numbers are kept as they stand, as they are in the product's own TIFFs.
    return Georeference.from_degrees(ControlPoint(*point) for point in points) if points else None


def _calibrated(band: LazyImage, table: Element, corner: tuple[int, int]) -> LazyImage:
    """Divide by the table, interpolated on both axes. Detected values are then squared, and complex ones kept."""
    vectors = list(table.iter("calibrationVector"))
    if not vectors:
        raise ValueError("its calibration table is empty.")
    lines, pixels = [number_of(vector, "line") - corner[0] for vector in vectors], corner[1] + np.arange(band.shape[1])
    gains = np.array([np.interp(pixels, numbers_of(v, "pixel"), numbers_of(v, "sigmaNought")) for v in vectors], "f")

    def read(rows: slice, columns: slice) -> Array:
        place = np.interp(np.arange(rows.start, rows.stop, rows.step), lines, np.arange(len(lines)))
        above, near = place.astype(int), gains[:, columns]
        gain = np.diff(near, axis=0, append=near[-1:])[above]
        gain *= (place - above).astype(np.float32)[:, None]
        gain += near[above]
        values = band[rows, columns] / gain
        return values if band.dtype.kind == "c" else np.square(values, out=values)

    return LazyImage(band.shape, np.result_type(band.dtype, np.float32), read)
