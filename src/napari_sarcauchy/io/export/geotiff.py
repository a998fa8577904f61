"""Writing GeoTIFF: tiled, compressed, georeferenced, and with a record of how it was made."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.control import GroundControlPoint
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.rpc import RPC

from ...core.arrays import Array
from ...core.lazy import is_costly
from ...core.release import VERSION
from ...core.tiling import Window, tiles
from ...sar.geometry.ground import with_control_points
from ...sar.geometry.sensors import Rpcs
from ...sar.image.elements import with_elements_split
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene, planes_of
from ..access.atomic import replacing
from ..access.gdal import RPC_AXES, RPC_POLYNOMIALS, QuietReader, QuietWriter, guarded
from ..access.ownership import JOB_TAG, TAG, VERSION_TAG, job_that_wrote, set_aside
from .band_record import record_of

BLOCK = 256
_OVERVIEWS_FROM = 4096  # pixels a side
_OTHER_IMAGES = ".jp2", ".jpg", ".jpeg", ".png", ".img", ".ntf", ".nitf"
_PLAUSIBLE_DB = 90  # within this of zero, a no-data value may also be a good one
_FEWEST_POINTS = 10  # control points that can follow a radar's geometry
_LAYOUT = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "interleave": "band", "bigtiff": "if_safer"}
# Speckle hardly compresses, so the quickest level serves.
_COMPRESSION = {"compress": "deflate", "zlevel": 1, "num_threads": "all_cpus"}


class GeoTiffWriter:
    """Takes the values of each band a window at a time."""

    def __init__(self, file: QuietWriter, folder: Path) -> None:
        self._file = file
        self.folder = folder
        """Where the file is being made. Other things may be kept there, for as long as that takes."""
        self.note: str | None = None
        """Once the file is finished: what became of an image that had its name."""

    def put(self, band: int, window: Window, values: Array) -> None:
        values, nodata = np.asarray(values, self._file.dtypes[0]), self._file.nodata
        # A complex zero is as often dark speckle as no-data, so it never takes the place of NaN.
        takes_nodata = values.dtype.kind == "f" or (values.dtype.kind == "c" and nodata != 0)
        if takes_nodata and nodata is not None and not np.isnan(nodata):
            values = np.where(np.isnan(values), values.dtype.type(nodata), values)
        with guarded():
            self._file.write(values, band + 1, window=tuple((axis.start, axis.stop) for axis in window))

    def describe(self, band: int, scene: Scene) -> None:
        file = self._file
        file.set_band_description(band + 1, scene.name)
        file.set_band_unit(band + 1, {"db": "dB", PLAIN: scene.unit or ""}.get(scene.domain, scene.domain))
        file.update_tags(band + 1, **{TAG: record_of(scene)})
        file.update_tags(
            band + 1, **{f"VALUE_{value}": name for value, name in scene.legend.items() if scene.kind != "colour"}
        )
        tags = {"TIFFTAG_SOFTWARE": f"napari-sarcauchy {VERSION}", VERSION_TAG: VERSION}
        for record in scene.provenance[-1:]:
            tags |= {JOB_TAG: record["job"], f"{TAG}_SETTINGS": json.dumps(record["settings"])}
        file.update_tags(**tags)

    def add_overviews(self) -> None:
        if (side := max(self._file.shape)) > _OVERVIEWS_FROM:
            with guarded():
                self._file.build_overviews([4**n for n in range(1, 9) if side > 256 * 4**n], Resampling.nearest)


def write_geotiff(path: Path, scenes: Sequence[Scene]) -> str | None:
    """Return the writer's note."""
    if shapes := [scene.shape for scene in scenes if scene.ndim < 2 or 0 in scene.shape]:
        raise ValueError(f"An image needs rows and columns, but this one has shape {shapes[0]}.")
    bands = with_elements_split([plane for scene in scenes for plane in planes_of(scene)])
    with creating(path, bands) as writer:
        for number, window in _in_reading_order(bands):
            writer.put(number, window, bands[number].data[window])
    return writer.note


def _in_reading_order(bands: Sequence[Scene]) -> Iterator[tuple[int, Window]]:
    """A file is best read a band at a time. A job's lazy bands are worked out together, so they go a tile at a time."""
    is_together = is_costly(*(each.data for each in bands))
    blocks = max(round(8 / math.sqrt(len(bands))), 2) if is_together else 8
    windows, numbers = [tile.own for tile in tiles(bands[0].shape, blocks * BLOCK, 0, BLOCK)], range(len(bands))
    if is_together:
        return ((number, window) for window in windows for number in numbers)
    return product(numbers, windows)


@contextmanager
def creating(path: Path, bands: Sequence[Scene], job: str | None = None) -> Iterator[GeoTiffWriter]:
    """Open a file with the size, type, place and records of these scenes. Their values are not read.

    An image at ``path`` is set aside if we did not write it, or if a ``job`` is named and it is no result of that.
    """
    profile, sources = _profile(bands), [source for band in bands for source in band.sources]
    side_files = _side_files(path, sources)

    def make_room() -> None:
        if not path.is_file() or path.stat().st_size == 0:
            return
        earlier = job_that_wrote(path)
        if earlier is None or (job is not None and earlier != job):
            whose = "was not written by this program" if earlier is None else "is no earlier result of this job"
            writer.note = f"The image at {path.name} {whose}, so it is kept as {set_aside(path, side_files).name}."

    with replacing(path, sources, make_room) as scratch:
        try:
            with guarded():
                file = QuietWriter(scratch, "w", "GTiff", **profile, **_LAYOUT, **_COMPRESSION)
            try:
                writer = GeoTiffWriter(file, scratch.parent)
                for number, band in enumerate(bands):
                    writer.describe(number, band)
                yield writer
                writer.add_overviews()
            finally:
                with guarded():
                    file.close()
            _check_whole(scratch)
        except RasterioError as error:
            cause = error.__cause__ or error
            raise OSError(f"{path} cannot be written; the disk may be full ({cause}). Nothing was changed.") from error
    for side_file in side_files:
        with suppress(OSError):
            side_file.unlink()


def _side_files(path: Path, sources: Sequence[Path]) -> list[Path]:
    """Return what a GIS made for the file that is replaced. GDAL would apply it to the new one."""
    names = [path.name + suffix for suffix in (".aux.xml", ".aux", ".ovr", ".msk", ".msk.ovr")]
    # These are named for the stem alone, and so may be another image's.
    is_alone = not any(
        each.stem == path.stem and each.suffix.lower() in _OTHER_IMAGES for each in path.parent.glob("*")
    )
    names += [
        path.stem + suffix
        for suffix in (".tfw", ".tifw", ".wld", ".aux", ".rpb", "_rpc.txt")
        if is_alone and path.exists()
    ]
    wanted = {name.lower() for name in names}
    found = (each for each in path.parent.glob("*") if each.name.lower() in wanted and each.name.startswith(path.stem))
    return [each for each in found if each.resolve() not in sources]


def _profile(bands: Sequence[Scene]) -> dict[str, Any]:
    first = bands[0]
    if any((band.shape, band.dtype.kind == "c") != (first.shape, first.dtype.kind == "c") for band in bands):
        raise ValueError("The bands of one GeoTIFF need one size, and to be all real or all complex. Save them apart.")
    places = [band.georeference and replace(band.georeference, track=None, heading=None) for band in bands]
    if any(each not in (None, places[0]) for each in places):
        raise ValueError("The bands of one GeoTIFF share one place, and these lie in different ones. Save them apart.")
    dtype = np.result_type(*(band.dtype for band in bands), np.uint8)
    dtype = np.dtype({"e": "f", "g": "d", "G": "D"}.get(dtype.char, dtype))
    # One band's no-data value may be good data in another.
    shared = first.nodata if len({band.nodata for band in bands}) == 1 else None
    if (
        shared is not None
        and dtype.kind == "f"
        and abs(shared) < _PLAUSIBLE_DB
        and any(band.domain == "db" for band in bands)
    ):
        shared = None
    nodata = np.nan if shared is None and dtype.kind == "f" else shared
    if dtype.kind in "ui" and nodata is not None and not np.iinfo(dtype).min <= nodata <= np.iinfo(dtype).max:
        nodata = None
    profile = {"height": first.shape[0], "width": first.shape[1], "count": len(bands), "dtype": dtype, "nodata": nodata}
    if [band.kind for band in bands] == ["colour"] * 3:
        profile["photometric"] = "RGB"
    if (place := first.georeference) is None:
        return profile
    if place.rpcs:
        profile["rpcs"] = _rpcs(place.rpcs)
    if place.transform:
        return profile | {"crs": place.crs, "transform": rasterio.Affine(*place.transform)}
    if place.sensor and (place.sensor.bursts or len(place.control_points) < _FEWEST_POINTS):
        place = with_control_points(place, first.shape)  # the product's own would mislead a GIS
    if not place.control_points:
        return profile
    points = [GroundControlPoint(*point, id=str(number)) for number, point in enumerate(place.control_points, 1)]
    return profile | {"crs": place.crs or rasterio.CRS(), "gcps": points}


def _rpcs(rpcs: Rpcs) -> RPC:
    values: dict[str, Any] = dict(zip(RPC_POLYNOMIALS, map(list, rpcs.polynomials), strict=True))
    for axis, offset, scale in zip(RPC_AXES, rpcs.offsets, rpcs.scales, strict=True):
        values |= {f"{axis}_off": offset, f"{axis}_scale": scale}
    return RPC(**values)


def _check_whole(path: Path) -> None:
    """GDAL only logs a failure to write its last blocks."""
    size = path.stat().st_size
    with guarded(), QuietReader(path, driver="GTiff") as file:
        for band in file.indexes:
            for (row, column), _ in file.block_windows(band):
                items = [file.get_tag_item(f"BLOCK_{kind}_{column}_{row}", "TIFF", band) for kind in ("OFFSET", "SIZE")]
                if not all(items) or sum(map(int, items)) > size:
                    raise RasterioError("a block is missing")
            if TAG not in file.tags(band):
                raise RasterioError("its tags are missing")
