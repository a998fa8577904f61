"""Choosing the reader for a path."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from .bands.band import Band
from .formats import cf, mstar
from .formats.dimap import read_dimap
from .formats.npy import read_npy
from .formats.phase_history import is_phase_history
from .formats.polsarpro import CONFIG, is_polsarpro, read_polsarpro
from .formats.raster import read_raster
from .formats.sentinel1 import read_safe

Reader = Callable[[Path], list[Band]]


def _on_use(module: str, name: str) -> Reader:
    """Return a reader whose libraries are slow to load, without loading them."""
    return lambda path: getattr(import_module(f".formats.{module}", __package__), name)(path)


read_hdf5, read_mat, read_nitf = (
    _on_use("hdf5", "read_hdf5"),
    _on_use("matlab", "read_mat"),
    _on_use("nitf", "read_nitf"),
)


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
_SIGNATURES: dict[bytes, Reader] = {
    mstar.SIGNATURE: mstar.read_mstar,
    b"\x89HDF": read_hdf5,
    b"NITF": read_nitf,
    cf.SIGNATURE: cf.read_classic,
}


def reader_for(path: Path) -> Reader:
    if path.is_dir():
        return _reader_of_folder(path) or read_raster
    if path.name in ("zarr.json", ".zgroup", ".zarray"):
        return cf.read_zarr
    has_header = path.with_suffix(".hdr").exists() or path.with_name(f"{path.name}.hdr").exists()
    if (path.name.lower() == CONFIG or (path.suffix.lower() == ".bin" and not has_header)) and is_polsarpro(
        path.parent
    ):
        return read_polsarpro
    if path.suffix.lower() in READERS:
        return READERS[path.suffix.lower()]
    with path.open("rb") as file:
        start = file.read(32).lstrip()
    return next((reader for signature, reader in _SIGNATURES.items() if start.startswith(signature)), read_raster)


def is_product(folder: Path) -> bool:
    return _reader_of_folder(folder) is not None or is_phase_history(folder)


def _reader_of_folder(folder: Path) -> Reader | None:
    if folder.suffix.lower() == ".data" and folder.with_suffix(".dim").is_file():
        return read_dimap
    if is_polsarpro(folder):
        return read_polsarpro
    if cf.is_zarr(folder):
        return cf.read_zarr
    return read_safe if folder.suffix.lower() == ".safe" or (folder / "manifest.safe").is_file() else None
