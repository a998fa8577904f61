"""NumPy's own files."""

from pathlib import Path

import numpy as np

from ..access.raw import raw_image
from ..bands.arrays import holds_image, planes_of
from ..bands.band import Band, band_of


def read_npy(path: Path) -> list[Band]:
    try:
        # Mapping checks the header against the file's size before anything is allocated, and never unpickles.
        array = np.lib.format.open_memmap(path, "r")
    except (ValueError, OverflowError) as error:
        raise ValueError(f"it is cut short, or is not an array of numbers saved by NumPy ({error}).") from error
    if not holds_image(array):
        raise ValueError(f"it holds {array.dtype} values of shape {array.shape}, where an image was expected.")
    if array.ndim == 2 and array.flags.c_contiguous:
        return [band_of(raw_image(path, array.offset, array.shape, array.dtype), None, name=path.stem)]
    return planes_of(array, path.stem)
