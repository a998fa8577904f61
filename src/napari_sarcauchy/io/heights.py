"""Reading a DEM from its tiles, and finding the geoid that it counts from."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pyproj import datadir

from ..core.lazy import view
from ..sar.geocoding import mosaic_of
from ..sar.geometry.locating import crs_of, is_map
from ..sar.image.names import kind_of_file
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .access.download import Download, fetched
from .choosing import is_product
from .deliveries import images_in
from .reading import read_heights

_HOST = "https://cdn.proj.org"
GEOIDS = {
    "egm96": Download("us_nga_egm96_15.tif", "db493027562c9b004d7220fa881f5603adada4e1c5029b933fa7de4547b0e78d", _HOST),
    "egm2008": Download(
        "us_nga_egm08_25.tif", "4191d471eefebf24091b56dbc604353cb3b8cf8cc70e448bb9ae56a272bef17a", _HOST
    ),
}
_OLDER_NAMES = {"egm96": "egm96_15.gtx", "egm2008": "egm08_25.gtx"}
_NAMED_FOR = {"egm96": r"EGM96|SRTM|NASADEM|ASTGTM|\.hgt$", "egm2008": r"EGM2008|Copernicus_DSM"}


def dem_of(given: Sequence[str | Scene]) -> Scene:
    """Join files, the files in folders, and scenes into one map."""
    tiles = [tile for each in given for tile in ([each] if isinstance(each, Scene) else _tiles_in(Path(each)))]
    tiles = [_with_sea(replace(each, domain=PLAIN, kind="height")) for each in tiles]
    if not tiles[1:]:
        return tiles[0]
    if odd := next((each for each in tiles if not is_map(each.georeference)), None):
        raise ValueError(f"The DEM {odd.name} is not a map of heights: it needs a CRS and a transform.")
    if len({(each.unit or "m").lower()[0] for each in tiles}) > 1:
        raise ValueError("The DEM's tiles have heights in different units. Give tiles of one DEM.")
    return replace(mosaic_of(tiles), name=f"{tiles[0].name} and {len(tiles) - 1} more")


def _tiles_in(path: Path) -> list[Scene]:
    if not path.is_dir() or is_product(path):
        return [read_heights(path)]
    files = images_in(path)
    # Copernicus delivers masks and errors beside each tile, and names the heights so.
    if not (files := [each for each in files if kind_of_file(each.stem) == "height"] or files):
        raise ValueError(f"The folder {path.name} holds no tile of a DEM, such as a .tif or a .hgt.")
    return list(map(read_heights, files))


def _with_sea(tile: Scene) -> Scene:
    """Where zero stands for no data, it is the sea."""
    if tile.nodata != 0 or tile.ndim != 2:
        return tile
    return replace(tile, data=view(tile.data, slice(None), slice(None), np.nan_to_num), nodata=None)


def geoid_named(name: str) -> Scene:
    """Return one of ``GEOIDS``. It is downloaded, once, unless PROJ has it."""
    return read_heights(_installed(name) or fetched(GEOIDS[name], lambda _done, _total: None))


def installed_geoid_of(dem: Scene) -> Scene | None:
    """Return the geoid that a DEM's CRS or its name tells of, if PROJ has it. This never uses the network."""
    crs = crs_of(dem.georeference.crs) if dem.georeference else None
    if crs is None or (len(crs.axis_info) == 3 and not crs.is_compound):
        return None
    said = crs.sub_crs_list[-1].name if crs.is_compound else dem.name
    name = next((name for name, pattern in _NAMED_FOR.items() if re.search(pattern, said, re.I)), None)
    return read_heights(path) if name and (path := _installed(name)) else None


def _installed(name: str) -> Path | None:
    listed = datadir.get_user_data_dir(), datadir.get_data_dir(), *map(os.environ.get, ("PROJ_DATA", "PROJ_LIB"))
    folders = os.pathsep.join(filter(None, listed)).split(os.pathsep)
    paths = (Path(folder, file) for folder in folders for file in (GEOIDS[name].address, _OLDER_NAMES[name]))
    return next((each for each in paths if each.is_file()), None)
