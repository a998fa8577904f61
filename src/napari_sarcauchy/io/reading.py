"""Choosing the reader for a path."""

import os
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from ..core.penalties import missing_note
from ..core.progress import SarWarning
from ..sar.formation import quick_look
from ..sar.image.names import date_in, kind_of_file
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .access.errors import check_size, naming
from .bands.band import Band
from .bands.scenes import Stated, scenes_of
from .bands.side_layers import radar_among, with_side_layers_told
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
    """Read a SAR file, a product's folder or zip, or a folder of dated files, zips or folders.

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
        files = delivered_in(path)
        if not files and path.is_dir() and not is_product(path):
            raise ValueError(
                "it is a folder, but not a Sentinel-1, BEAM-DIMAP or Zarr product, nor phase history. A series "
                "needs two images or more, with dates in its files' names, as 20240531 or 2024-05-31."
            )
    if files:
        scenes = read_together(files, stated, **limit)
        is_series = len({each.date for each in scenes if each.date and each.domain != PLAIN}) > 1
        return sorted(radar_among(scenes), key=_time_of) if is_series else _radar_first(scenes)
    with naming(path):
        if is_phase_history(path):
            return [quick_look(history) for history in read_channels([path]).values()]
        if members := _tiffs_in(path):
            parts = [scenes_of(read_raster(path, each), Path(each).stem, stated, **limit) for each in members]
            parts = [_dated_by(f"{each} {path.name}", part) for each, part in zip(members, parts, strict=True)]
            scenes = _radar_first(with_side_layers_told(parts))
        else:
            scenes = scenes_of((_reader_for(path) or read_raster)(path.absolute()), path.stem, stated, **limit)
    for scene in scenes:
        for note in scene.notes if not scene.provenance else ():
            warnings.warn(f"{scene.name}: {note}", SarWarning, stacklevel=3)
    penalties = (record.get("settings", {}).get("penalty") for scene in scenes for record in scene.provenance)
    for note in dict.fromkeys(filter(None, map(missing_note, penalties))):
        warnings.warn(f"{path.name} is whole, but its job cannot be repeated. {note}", SarWarning, stacklevel=3)
    return [replace(scene, sources=(path.absolute(), *scene.sources)) for scene in scenes]


def read_together(files: Sequence[Path], stated: Stated, **limit: int) -> list[Scene]:
    """Return the scenes of a delivery's files, with its side layers made plain. A dated folder dates what it holds."""
    parts = [read_scenes(file, stated, **limit) for file in files]
    is_one_folder = len({file.parent for file in files}) == 1 and len(files) > 2
    if not is_one_folder or not any(each.date for part in parts for each in part):
        parts = [_dated_by(file.parent.name, part) for file, part in zip(files, parts, strict=True)]
    return with_side_layers_told(parts)


def read_heights(path: Path) -> Scene:
    """Return the first band of a DEM, of a geoid or of a mask. Nothing is guessed of its values."""
    with naming(path):
        members = _tiffs_in(path)
        member = next((each for each in members if kind_of_file(Path(each).stem) == "height"), None)
        if members[1:] and not member:
            raise ValueError("it is a zip of several images, and none is named as a DEM. Unpack the one that is meant.")
        read = partial(read_raster, member=member or members[0]) if members else _reader_for(path) or read_raster
        band = read(path.absolute())[0]
    place, files = band.details.get("georeference"), (path.absolute(), *band.details.get("sources", ()))
    about = {"unit": band.unit or None, "nodata": next(iter(band.fills), None), "georeference": place, "sources": files}
    return Scene(band.values, PLAIN, name=path.name, kind="height", **about)  # type: ignore[arg-type]


def is_product(folder: Path) -> bool:
    return _reader_for(folder) is not None or is_phase_history(folder)


def images_in(folder: Path) -> list[Path]:
    """Return the images and the products that lie in a folder itself."""
    entries = (each for each in sorted(folder.iterdir()) if not each.name.startswith("."))
    return [
        each
        for each in entries
        if (each.suffix.lower() in _IMAGES if each.is_file() else is_product(each) and each.suffix != ".data")
    ]


def _files_in(folder: Path, depth: int = 0) -> list[Path]:
    """Return what a delivery holds: the images with a date in their names, and those in folders with one.

    A folder with one image, or one that is named for a date itself, needs no dates in its files' names.
    """
    images = images_in(folder)
    inner = (each for each in sorted(folder.iterdir()) if each.is_dir() and _DATED.search(each.name))
    folders = [each for each in inner if not is_product(each) and depth < _DEEPEST and not each.name.startswith(".")]
    files = [each for each in images if _DATED.search(each.name)]
    files += [file for each in folders for file in _files_in(each, depth + 1)]
    if depth or (not files and (len(images) == 1 or _DATED.search(folder.name))):
        files = list(dict.fromkeys([*files, *images]))
    # Beside others, these are quick looks and earlier results.
    return [each for each in files if not each.name.lower().endswith((".png", "_despeckled.tif"))] or files


def delivered_in(path: Path) -> list[Path]:
    """Return the images of a delivery, and none for a file or for a product's own folder."""
    return _files_in(path) if path.is_dir() and not is_product(path) else []


def is_series_folder(path: Path) -> bool:
    return len({date_in(each.name) or date_in(each.parent.name) or each for each in delivered_in(path)}) > 1


def _time_of(scene: Scene) -> float:
    return scene.date.timestamp() if scene.date else 0


def _radar_first(scenes: list[Scene]) -> list[Scene]:
    return sorted(scenes, key=lambda each: each.domain == PLAIN)


def _dated_by(name: str, scenes: list[Scene]) -> list[Scene]:
    return [each if each.date else replace(each, date=date_in(name)) for each in scenes]


def _tiffs_in(path: Path) -> list[str]:
    """Return the images in a zip that is neither a Sentinel-1 product nor a Zarr store."""
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path) or cf.is_zarr(path):
        return []
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(each) for each in sorted(archive.namelist())]
    if any(each.name.lower() == "manifest.safe" or each.parent.name.lower() == "measurement" for each in members):
        return []
    tiffs = [str(each) for each in members if each.suffix.lower() in (".tif", ".tiff") and each.name[0] != "."]
    if not tiffs:
        listed = ", ".join(each.name for each in members[:5]) or "nothing"
        raise ValueError(f"it holds no imagery that is read in place, such as TIFFs, only: {listed}. Unpack it first.")
    check_size(1, 1, len(tiffs))
    return tiffs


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
_IMAGES = {".tif", ".tiff", ".nc", ".img", ".vrt", ".jp2", ".png", ".hgt", *READERS} - {".xml"}
_DEEPEST = 2  # folders within a delivery's own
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
