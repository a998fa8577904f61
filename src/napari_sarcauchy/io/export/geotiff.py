"""Writing GeoTIFF: tiled, compressed, georeferenced, and with a record of how it was made."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.control import GroundControlPoint
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.rpc import RPC

from ...core.arrays import Array
from ...core.release import VERSION
from ...core.tiling import Window, tiles
from ...sar.geometry.ground import with_control_points
from ...sar.geometry.sensors import Rpcs
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene, planes_of
from ..access.atomic import replacing
from ..access.gdal import RPC_AXES, RPC_POLYNOMIALS, QuietReader, QuietWriter, guarded
from .band_record import TAG, record_of

BLOCK = 256
_OVERVIEWS_FROM = 4096  # pixels a side
_OTHER_IMAGES = ".jp2", ".jpg", ".jpeg", ".png", ".img", ".ntf", ".nitf"
_PLAUSIBLE_DB = 90  # within this of zero, a no-data value may also be a good one
_FEWEST_POINTS = 10  # control points that can follow a radar's geometry
_LAYOUT = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "interleave": "band", "bigtiff": "if_safer"}
_COMPRESSION = {"compress": "deflate", "zlevel": 1}  # speckle hardly compresses, so the quickest level serves


class GeoTiffWriter:
    """Takes the values of each band a window at a time."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def put(self, band: int, window: Window, values: Array) -> None:
        nodata = self._file.nodata
        values = np.asarray(values, self._file.dtypes[0])
        if (
            nodata is not None
            and not np.isnan(nodata)
            and values.dtype.kind in "fc"
            and (nodata or values.dtype.kind == "f")
        ):
            values = np.where(np.isnan(values), values.dtype.type(nodata), values)
        with guarded():
            self._file.write(values, band + 1, window=tuple((axis.start, axis.stop) for axis in window))

    def describe(self, band: int, scene: Scene) -> None:
        file = self._file
        file.set_band_description(band + 1, scene.name)
        file.set_band_unit(band + 1, {"db": "dB", PLAIN: scene.unit or ""}.get(scene.domain, scene.domain))
        file.update_tags(band + 1, **{TAG: record_of(scene)})
        tags = {"TIFFTAG_SOFTWARE": f"napari-sarcauchy {VERSION}", f"{TAG}_VERSION": VERSION}
        for record in scene.provenance[-1:]:
            tags |= {f"{TAG}_JOB": record["job"], f"{TAG}_SETTINGS": json.dumps(record["settings"])}
        file.update_tags(**tags)


def write_geotiff(path: Path, scenes: Sequence[Scene]) -> None:
    if shapes := [scene.shape for scene in scenes if scene.ndim < 2 or 0 in scene.shape]:
        raise ValueError(f"An image needs rows and columns, but this one has shape {shapes[0]}.")
    bands = [plane for scene in scenes for plane in planes_of(scene)]
    with creating(path, bands) as writer:
        for number, scene in enumerate(bands):
            writer.describe(number, scene)
            for tile in tiles(scene.shape, 8 * BLOCK, 0, BLOCK):
                writer.put(number, tile.own, scene.data[tile.own])


@contextmanager
def creating(path: Path, bands: Sequence[Scene]) -> Iterator[GeoTiffWriter]:
    """Open a file with the size, type and place of these scenes. Their values are not read."""
    profile, sources = _profile(bands), [source for band in bands for source in band.sources]
    stale = _side_files(path, sources)
    with replacing(path, sources) as scratch:
        try:
            with guarded():
                file = QuietWriter(scratch, "w", "GTiff", **profile, **_LAYOUT, **_COMPRESSION)
            try:
                yield GeoTiffWriter(file)
                if max(file.shape) > _OVERVIEWS_FROM:
                    with guarded():
                        file.build_overviews(
                            [4**n for n in range(1, 9) if max(file.shape) > 256 * 4**n], Resampling.nearest
                        )
            finally:
                with guarded():
                    file.close()
            _check_whole(scratch)
        except RasterioError as error:
            cause = error.__cause__ or error
            raise OSError(f"{path} cannot be written; the disk may be full ({cause}). Nothing was changed.") from error
    for side_file in stale:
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
    nodata = shared if shared is not None else np.nan if dtype.kind == "f" else None
    if dtype.kind in "ui" and nodata is not None and not np.iinfo(dtype).min <= nodata <= np.iinfo(dtype).max:
        nodata = None
    profile = {"height": first.shape[0], "width": first.shape[1], "count": len(bands), "dtype": dtype, "nodata": nodata}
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
