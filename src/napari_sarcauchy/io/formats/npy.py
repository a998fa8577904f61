"""NumPy's own files."""

from pathlib import Path

import numpy as np

from ...sar.image.scene import Scene
from ..access.raw import raw_image
from ..bands.scenes import is_image, scene_of, scenes_of


def read_npy(path: Path) -> list[Scene]:
    try:
        # Mapping checks the header against the file's size before anything is allocated, and never unpickles.
        array = np.lib.format.open_memmap(path, "r")
    except (ValueError, OverflowError) as error:
        raise ValueError(f"it is cut short, or is not an array of numbers saved by NumPy ({error}).") from error
    if not is_image(array):
        raise ValueError(f"it holds {array.dtype} values of shape {array.shape}, where an image was expected.")
    if array.ndim == 2 and array.flags.c_contiguous:
        return [scene_of(raw_image(path, array.offset, array.shape, array.dtype), None, name=path.stem)]
    return scenes_of(array, path.stem)
