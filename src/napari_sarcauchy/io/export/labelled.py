"""Writing NetCDF and Zarr, through xarray."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py

from ...core.release import VERSION
from ...sar.image.scene import Scene
from ..access.atomic import replacing, replacing_folder
from ..access.ownership import aside_note

NETCDF, ZARR = (".nc", ".nc4"), (".zarr",)
_MAKER = "sarcauchy_version"


def write_labelled(path: Path, scenes: Sequence[Scene]) -> str | None:
    """Each scene is a variable. Return a note if something else had the name, and was set aside."""
    dataset, note = _dataset(scenes), None
    sources = [source for scene in scenes for source in scene.sources]

    def make_room() -> None:
        nonlocal note
        note = None if _is_ours(path) else aside_note(path)

    if path.suffix.lower() in ZARR:
        with replacing_folder(path, sources, make_room) as scratch:
            dataset.to_zarr(scratch, consolidated=False)
    else:
        with replacing(path, sources, make_room) as scratch:
            dataset.to_netcdf(scratch, engine="h5netcdf")
    return note


def _dataset(scenes: Sequence[Scene]) -> Any:
    import xarray

    if shapes := [scene.shape for scene in scenes if scene.ndim < 2 or 0 in scene.shape]:
        raise ValueError(f"An image needs rows and columns, but this one has shape {shapes[0]}.")
    arrays: dict[str, Any] = {}
    is_one_date = len({scene.date for scene in scenes}) == 1
    for scene in scenes:
        array = scene.to_xarray().assign_attrs(long_name=scene.name)
        if "time" in array.coords and "time" not in array.dims and not is_one_date:
            array = array.drop_vars("time")  # each one's record has its date
        name = re.sub(r"\W+", "_", scene.name, flags=re.ASCII).strip("_") or "band"
        while name in (*arrays, "y", "x", "time", "band", "spatial_ref"):
            name += "_"
        arrays[name] = array
    try:
        merged = xarray.merge(
            [array.rename(name) for name, array in arrays.items()],
            compat="identical",
            join="exact",
            combine_attrs="override",
        )
    except ValueError as error:
        raise ValueError(
            "The variables of one file share a grid and a place, and these do not. Save them apart."
        ) from error
    merged.attrs = {"Conventions": "CF-1.8", _MAKER: VERSION}
    return merged


def _is_ours(path: Path) -> bool:
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path.is_dir():
            return _MAKER in json.loads((path / "zarr.json").read_bytes())["attributes"]
        with h5py.File(path) as file:
            return _MAKER in file.attrs
    return False
