"""Listing the images in a folder or in a zip, and saying which of them are left out."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from ..sar.image.names import date_in
from .access.errors import check_size
from .access.ownership import job_that_wrote
from .bands.side_layers import listed
from .choosing import READERS, is_product
from .formats import cf

_TIFFS = ".tif", ".tiff"
_IMAGES = {*_TIFFS, ".nc", ".img", ".vrt", ".jp2", ".png", ".hgt", *READERS} - {".xml"}
_DEEPEST = 2  # folders within a delivery's own
_DATED = re.compile(r"(?<!\d)(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d")


def delivered_in(path: Path) -> list[Path]:
    """Return the images of a delivery, and none for a file or for a product's own folder."""
    return _files_in(path) if path.is_dir() and not is_product(path) else []


def is_series_folder(path: Path) -> bool:
    return len({date_in(each.name) or date_in(each.parent.name) or each for each in delivered_in(path)}) > 1


def images_in(folder: Path) -> list[Path]:
    """Return the images and the products that lie in a folder itself."""
    return [
        each
        for each in _entries(folder)
        if (each.suffix.lower() in _IMAGES if each.is_file() else is_product(each) and each.suffix != ".data")
    ]


def left_out_of(folder: Path, taken: Sequence[Path]) -> str | None:
    """Name the images in a folder that are not ``taken``, other than quick looks and earlier results."""
    left = [
        each.relative_to(folder).as_posix()
        for each in _all_images(folder)
        if each not in taken and not _is_by_product(each) and not (each.is_file() and job_that_wrote(each))
    ]
    if not left:
        return None
    return f"Left out of {folder.name}, as they have no date in their own names or their folder's: {listed(left)}."


def tiffs_in(path: Path) -> list[str]:
    """Return the images in a zip that is neither a Sentinel-1 product nor a Zarr store."""
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path) or cf.is_zarr(path):
        return []
    members = _members(path)
    if any(each.name.lower() == "manifest.safe" or each.parent.name.lower() == "measurement" for each in members):
        return []
    tiffs = [str(each) for each in members if each.suffix.lower() in _TIFFS]
    if not tiffs:
        names = ", ".join(each.name for each in members[:5]) or "nothing"
        raise ValueError(f"it holds no imagery that is read in place, such as TIFFs, only: {names}. Unpack it first.")
    check_size(1, 1, len(tiffs))
    return tiffs


def left_in_zip(path: Path) -> str | None:
    """Name the images that lie beside a zip's TIFFs."""
    left = [each.name for each in _members(path) if each.suffix.lower() in _IMAGES - {*_TIFFS, ".png"}]
    return f"Left out, as only TIFFs are read from a zip: {listed(left)}. Unpack it for them." if left else None


def _members(path: Path) -> list[PurePosixPath]:
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(each) for each in sorted(archive.namelist())]
    return [each for each in members if not each.name.startswith(".")]


def _files_in(folder: Path, depth: int = 0) -> list[Path]:
    """Return what a delivery holds: the images with a date in their names, and those in folders with one.

    A folder with one image, or one that is named for a date itself, needs no dates in its files' names.
    """
    images = images_in(folder)
    files = [each for each in images if _DATED.search(each.name)]
    files += [
        file for each in _folders_in(folder, depth) if _DATED.search(each.name) for file in _files_in(each, depth + 1)
    ]
    if depth or (not files and (len(images) == 1 or _DATED.search(folder.name))):
        files = list(dict.fromkeys([*files, *images]))
    return [each for each in files if not _is_by_product(each)] or files


def _all_images(folder: Path, depth: int = 0) -> Iterator[Path]:
    yield from images_in(folder)
    for each in _folders_in(folder, depth):
        yield from _all_images(each, depth + 1)


def _folders_in(folder: Path, depth: int) -> list[Path]:
    return [each for each in _entries(folder) if depth < _DEEPEST and each.is_dir() and not is_product(each)]


def _entries(folder: Path) -> list[Path]:
    return [each for each in sorted(folder.iterdir()) if not each.name.startswith(".")]


def _is_by_product(path: Path) -> bool:
    """Beside other images, these are quick looks and earlier results."""
    return path.name.lower().endswith((".png", "_despeckled.tif"))
