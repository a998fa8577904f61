"""Reading SAR files. Each format has a module, and an entry in ``READERS``."""

import os
from collections.abc import Callable
from pathlib import Path

from ..sar.scene import Scene
from .arrays import read_npy
from .matlab import read_mat
from .raster import read_raster

READERS: dict[str, Callable[[Path], list[Scene]]] = {
    **dict.fromkeys((".tif", ".tiff", ".png", ".jpg", ".jpeg"), read_raster),
    ".mat": read_mat,
    ".npy": read_npy,
}


class UnreadableFileError(OSError, ValueError):
    """A file that is damaged, or holds no image."""


def read(path: str | os.PathLike[str]) -> list[Scene]:
    """Return one ``Scene`` for each band of a GeoTIFF, PNG, JPEG, MATLAB or NumPy file.

    The domain comes from the file's metadata where it has any. Otherwise it is guessed from the values, and
    the scene's ``domain_guessed`` says so. No-data comes back as NaN.
    """
    path = Path(path)
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    reader = READERS.get(path.suffix.lower())
    if reader is None or not path.is_file():
        kind = "a folder" if path.is_dir() else "not of a known type"
        raise UnreadableFileError(f"{path.name} is {kind}. Open a file that ends in {', '.join(READERS)}.")
    if path.stat().st_size == 0:
        raise UnreadableFileError(f"{path.name} is empty. Copy or download it again.")
    try:
        return reader(path)
    except PermissionError:
        raise
    except Exception as error:  # each format's library has its own ways to fail on a damaged file
        raise UnreadableFileError(f"{path.name} cannot be read: {error}") from error
