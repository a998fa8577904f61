"""Choosing the reader for a path."""

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..core.penalties import missing_note
from ..core.progress import SarWarning
from ..sar.formation import quick_look
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .access.errors import naming
from .bands.band import Band
from .bands.scenes import Stated, scenes_of
from .formats import cf, mstar
from .formats.dimap import read_dimap
from .formats.hdf5 import read_hdf5
from .formats.matlab import read_mat
from .formats.nitf import read_nitf
from .formats.npy import read_npy
from .formats.phase_history import is_phase_history, read_channels
from .formats.raster import read_raster
from .formats.sentinel1 import read_safe

Reader = Callable[[Path], list[Band]]


def read(
    path: str | os.PathLike[str],
    *,
    scale: float | None = None,
    offset: float | None = None,
    nodata: float | None = None,
) -> list[Scene]:
    """Read a SAR file, a product's folder, or a folder of dated files.

    The domain comes from the metadata where it has any. Otherwise it is guessed from the values, and the scene's
    ``domain_guessed`` says so. If the values are not a radar's, what had to be assumed is announced by a
    ``SarWarning``, and kept in the scene's ``notes``.

    Parameters
    ----------
    path : the file or the folder. Phase history gives its matched-filter image.
    scale : multiplies the stored numbers of backscatter. None is the file's own, as it is for the next two.
    offset : is added after the scale.
    nodata : a stored number that stands for no data.

    Returns
    -------
    scenes : one for each band, or for each plane of a series, with NaN for no-data. A large band stays on disk, and
        is read as it is sliced.
    """
    return read_scenes(Path(path), Stated(scale=scale, offset=offset, nodata=nodata))


def read_scenes(path: Path, stated: Stated, **limit: int) -> list[Scene]:
    """``largest`` is the most pixels of a band that is read at once."""
    with naming(path):
        files = dated_files(path) if is_series_folder(path) else []
    if files:
        scenes = [scene for file in files for scene in read_scenes(file, stated, **limit) if scene.domain != PLAIN]
        return sorted(scenes, key=lambda each: each.date.timestamp() if each.date else 0)
    with naming(path):
        if is_phase_history(path):
            return [quick_look(history) for history in read_channels([path]).values()]
        reader = _reader_for(path)
        if reader is None:
            raise ValueError(
                "it is a folder, but not a Sentinel-1, BEAM-DIMAP or Zarr product, nor phase history. A series "
                "needs two images or more, with dates in its files' names, as 20240531 or 2024-05-31."
            )
        scenes = scenes_of(reader(path.absolute()), path.stem, stated, **limit)
    for scene in scenes:
        for note in scene.notes if not scene.provenance else ():
            warnings.warn(f"{scene.name}: {note}", SarWarning, stacklevel=3)
    penalties = (record.get("settings", {}).get("penalty") for scene in scenes for record in scene.provenance)
    for note in dict.fromkeys(filter(None, map(missing_note, penalties))):
        warnings.warn(f"{path.name} is whole, but its job cannot be repeated. {note}", SarWarning, stacklevel=3)
    return [replace(scene, sources=(path.absolute(), *scene.sources)) for scene in scenes]


def read_heights(path: Path) -> Scene:
    """Return the first band of a DEM or of a geoid. Nothing is guessed of its values."""
    with naming(path):
        band = (_reader_for(path) or read_raster)(path.absolute())[0]
    place, files = band.details.get("georeference"), (path.absolute(), *band.details.get("sources", ()))
    return Scene(
        band.values, PLAIN, name=path.name, kind="height", unit=band.unit or None, georeference=place, sources=files
    )


def is_product(folder: Path) -> bool:
    return _reader_for(folder) is not None or is_phase_history(folder)


def dated_files(folder: Path) -> list[Path]:
    """Return the images and the products in a folder that have a date in their names."""
    entries = (each for each in sorted(folder.iterdir()) if _DATED.search(each.name) and not each.name.startswith("."))
    files = [
        each
        for each in entries
        if (each.suffix.lower() in _IMAGES if each.is_file() else is_product(each) and each.suffix != ".data")
    ]
    # Beside others, these are quick looks and earlier results.
    return [each for each in files if not each.name.lower().endswith((".png", "_despeckled.tif"))] or files


def is_series_folder(path: Path) -> bool:
    return path.is_dir() and not is_product(path) and len(dated_files(path)) > 1


def _read_zip(path: Path) -> list[Band]:
    return (cf.read_zarr if cf.is_zarr(path) else read_safe)(path)


def _read_xml(path: Path) -> list[Band]:
    try:
        return read_raster(path)  # RADARSAT-2 and TerraSAR-X are opened by their XML
    except ValueError as error:
        raise ValueError("it is metadata, and not an image. Open its product's folder, or the image.") from error


READERS: dict[str, Reader] = {
    ".mat": read_mat,
    ".npy": read_npy,
    ".dim": read_dimap,
    ".xml": _read_xml,
    ".safe": read_safe,
    ".zip": _read_zip,
    **dict.fromkeys((".h5", ".hdf5", ".he5"), read_hdf5),
    **dict.fromkeys((".nitf", ".ntf", ".nsf", ".sicd", ".sidd"), read_nitf),
}
"""By suffix. Any other file is told by its first bytes, or goes to GDAL."""
_IMAGES = {".tif", ".tiff", ".nc", ".img", ".vrt", ".jp2", ".png", *READERS} - {".xml"}
_DATED = re.compile(r"(?<!\d)(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d")
_SIGNATURES: dict[bytes, Reader] = {
    mstar.SIGNATURE: mstar.read_mstar,
    b"\x89HDF": read_hdf5,
    b"NITF": read_nitf,
    cf.SIGNATURE: cf.read_classic,
}


def _reader_for(path: Path) -> Reader | None:
    if path.is_dir():
        if path.suffix.lower() == ".data" and path.with_suffix(".dim").is_file():
            return read_dimap
        if cf.is_zarr(path):
            return cf.read_zarr
        return read_safe if path.suffix.lower() == ".safe" or (path / "manifest.safe").is_file() else None
    if path.name in ("zarr.json", ".zgroup", ".zarray"):
        return cf.read_zarr
    if path.suffix.lower() in READERS:
        return READERS[path.suffix.lower()]
    with path.open("rb") as file:
        start = file.read(32).lstrip()
    return next((reader for signature, reader in _SIGNATURES.items() if start.startswith(signature)), read_raster)
