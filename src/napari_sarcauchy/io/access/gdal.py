"""Opening a raster through GDAL so that it reads local files only, and fails on a damaged one."""

import re
import threading
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioIOError
from rasterio.io import DatasetReader, DatasetWriter

from ...core.arrays import Array
from ...core.lazy import LazyImage, current_display
from ...core.memory import check_metadata_size, require_memory
from ...sar.geometry.georeference import DEGREES, ControlPoint, Georeference
from ...sar.geometry.sensors import Rpcs
from .errors import UnreadableFileError, check_length, check_size
from .foreign import foreign_kind
from .xml import Element, parse_xml

# Drivers for web services and catalogues are left out: a small local file can point one at any address.
_DRIVERS = """GTiff PNG JPEG JP2OpenJPEG BMP GIF WEBP PNM ENVI EHdr HFA NITF AAIGrid ERS GPKG PCIDSK RST SAGA GSBG GS7BG
RRASTER VICAR MFF MFF2 PAux LAN GenBin ISCE ROI_PAC COSAR SAR_CEOS CEOS ESAT JAXAPALSAR AirSAR GFF CPG RS2 TSX
SRTMHGT GTX"""
_OPTIONS = {
    # Without these two, GDAL fills the missing part of a truncated picture and says nothing.
    "GDAL_ERROR_ON_LIBJPEG_WARNING": True,
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": False,
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    # A second line of defence, for a reference that the checks below do not know of.
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "none://none",
    "GDAL_HTTPS_PROXY": "none://none",
    "GDAL_CACHEMAX": 128 << 20,  # holds the rows of a line of tiles across a product, which a zip gives only in turn
}
_ADDRESS = re.compile(r"://|[/\\]vsi\w+[/\\?]|^\s*[/\\]{2}")
RPC_AXES = "line", "samp", "long", "lat", "height"
RPC_POLYNOMIALS = "line_num_coeff", "line_den_coeff", "samp_num_coeff", "samp_den_coeff"
_DEEPEST = 8  # virtual rasters within one another


def guarded() -> rasterio.Env:
    return rasterio.Env(**_OPTIONS)


class _Quiet:
    """rasterio warns of a file that has no place. Python's warning filters are shared by all threads, and one that
    is set and put back while another reads is left on, so the warning is avoided where it is decided."""

    def _has_gcps_or_rpcs(self) -> bool:
        return True


class QuietReader(_Quiet, DatasetReader):
    pass


class QuietWriter(_Quiet, DatasetWriter):
    pass


class Raster:
    """An open file, or a TIFF in a zip, that any thread may read from."""

    def __init__(self, path: Path, member: str | None = None, depth: int = 0) -> None:
        self._name, self._lock = Path(member or path).name, threading.Lock()
        path, drivers = path.resolve(), ["GTiff"] if member else _DRIVERS.split()
        self.files = [path]
        if not member:
            self._check_companions(path)
            with path.open("rb") as file:
                if b"<vrtdataset" in file.read(2048).lower():
                    self._check_sources(parse_xml(path), path.parent, depth)
                    drivers = ["VRT"]
        try:
            with guarded():
                self.file = QuietReader(f"/vsizip/{{{path}}}/{member}" if member else path, driver=drivers)
        except RasterioIOError as error:
            if not member and (kind := foreign_kind(path)):
                raise ValueError(f"it is {kind}") from error
            detail = "" if "not recognized" in str(error) else f" ({error})"
            raise ValueError(f"it is not an image in a known format, or is cut short{detail}.") from error
        self._check_header(path)

    def band(self, index: int, mask: bool = False) -> LazyImage:
        """Return a band's stored values, or its mask. Bands count from 1."""
        stored = "uint8" if mask else self.file.dtypes[index - 1]
        dtype = np.dtype("complex64" if stored == "complex_int16" else stored)

        fetch = partial(self.file.read_masks if mask else self.file.read, index)

        def read(rows: slice, columns: slice) -> Array:
            lines, across = range(rows.start, rows.stop, rows.step), (columns.start, columns.stop)
            shape = len(lines), len(range(*across, columns.step))
            require_memory(3 * shape[0] * shape[1] * dtype.itemsize, f"Reading {self._name}", "Take a smaller region.")
            try:
                with self._lock, guarded():
                    # Overviews may be averages, so they serve only for display. Else a thinned read takes single rows.
                    if rows.step == columns.step == 1 or (
                        current_display() and min(rows.step, columns.step) > 3 and self.file.overviews(index)
                    ):
                        return fetch(window=((rows.start, rows.stop), across), out_shape=shape)
                    return np.array(
                        [fetch(window=((row, row + 1), across))[0, :: columns.step].copy() for row in lines]
                    )
            except RasterioIOError as error:
                cause = error.__cause__ or error
                raise UnreadableFileError(f"{self._name} is cut short or damaged ({cause}). Copy it again.") from error

        return LazyImage(self.file.shape, dtype, read)

    def _check_header(self, path: Path) -> None:
        file = self.file
        if not file.count:
            raise ValueError("it holds no image band.")
        check_size(file.height, file.width, file.count)
        size = 4 if file.dtypes[0] == "complex_int16" else np.dtype(file.dtypes[0]).itemsize
        require_memory(np.prod(file.block_shapes[0], dtype=float) * size, "its smallest block", "Save it tiled.")
        self.files += [Path(each) for each in list(file.files) if Path(each).is_file()]
        if file.driver == "ENVI" and "file_compression" not in (header := file.tags(ns="ENVI")):
            # GDAL takes a short ENVI file for a sparse one.
            check_length(path, int(header.get("header_offset", 0)) + file.count * file.height * file.width * size)
            # And where the header has lost its end, it guesses these.
            if lost := [key for key in ("data_type", *["byte_order"] * (size > 1)) if not header.get(key)]:
                raise ValueError(f"the header of {path.name} is cut short, or lacks its {lost[0].replace('_', ' ')}.")

    def _check_companions(self, path: Path) -> None:
        """GDAL opens a file's overviews and mask with any driver, so only TIFFs may stand there."""
        for suffix in (".ovr", ".OVR", ".msk", ".MSK"):
            if (companion := path.with_name(path.name + suffix)).is_file():
                with companion.open("rb") as file:
                    if file.read(3) not in (b"II*", b"II+", b"MM\0"):
                        raise ValueError(f"{companion.name}, beside it, is not a TIFF. Move that file away.")
        for companion in (path.with_name(f"{path.name}.aux.xml"), path.with_suffix(".hdr")):
            if companion.is_file():
                check_metadata_size(companion.stat().st_size)
                if b"OVERVIEW_FILE" in companion.read_bytes().upper():
                    raise ValueError(f"{companion.name}, beside it, points at another file. Move it away.")

    def _check_sources(self, element: Element, folder: Path, depth: int, raw: bool = False) -> None:
        if depth > _DEEPEST:
            raise ValueError("it is a virtual raster that refers to itself.")
        tag, attributes = element.tag.lower(), {name.lower(): value for name, value in element.attrib.items()}
        raw = raw or attributes.get("subclass", "").lower() == "vrtrawrasterband"
        prose = tag in ("description", "srs") or (tag == "mdi" and attributes.get("key", "").upper() != "OVERVIEW_FILE")
        for name, text in (*attributes.items(), (tag, element.text or "")):
            if not prose and _ADDRESS.search(text):
                raise ValueError(f"it points at {text.strip()[:200]}, and only plain local files are read.")
            if name in ("sourcefilename", "sourcedataset"):
                relative = attributes.get("relativetovrt", "1" if raw else "0") != "0"
                source = (folder if relative else Path()) / text.strip()
                if not source.is_file():
                    raise ValueError(f"its source {text.strip()[:200]} is not a local file.")
                self.files += [source] if raw else Raster(source, depth=depth + 1).files
        for child in element:
            self._check_sources(child, folder, depth, raw)


def georeference_of(file: Any) -> Georeference | None:
    rpcs = file.rpcs and Rpcs(
        tuple(getattr(file.rpcs, f"{axis}_off") for axis in RPC_AXES),
        tuple(getattr(file.rpcs, f"{axis}_scale") for axis in RPC_AXES),
        tuple(tuple(getattr(file.rpcs, name)) for name in RPC_POLYNOMIALS),
    )
    if not file.transform.is_identity:
        return Georeference(file.crs.to_wkt() if file.crs else None, tuple(file.transform)[:6], rpcs=rpcs)
    points, crs = file.gcps
    control = tuple(ControlPoint(point.row, point.col, point.x, point.y, point.z or 0.0) for point in points)
    if control:
        return Georeference(crs.to_wkt() if crs else None, None, control, rpcs)
    return Georeference(DEGREES, rpcs=rpcs) if rpcs else None
