"""NumPy files, and turning any bare array into scenes."""

from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..sar.radiometry import guess_domain
from ..sar.restoration import planes_first
from ..sar.scene import Scene


def read_npy(path: Path) -> list[Scene]:
    try:
        # Mapping checks the header against the file's size before anything is allocated, and never unpickles.
        array = np.array(np.lib.format.open_memmap(path, "r"))
    except ValueError as error:
        raise ValueError(f"it is cut short, or is not an array of numbers saved by NumPy ({error}).") from error
    if not is_image(array):
        raise ValueError(f"it holds {array.dtype} values of shape {array.shape}, where an image was expected.")
    return scenes_of(array, path.stem)


def is_image(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "uifc" and sum(n > 1 for n in value.shape) >= 2


def is_grey(channels: Array, tolerance: float = 0) -> bool:
    """Tell whether the first three of [channel, row, column] are one picture."""
    red = channels[0].astype(np.float32)
    return all(np.abs(red - other).max() <= tolerance for other in channels[1:3])


def scenes_of(array: Array, name: str) -> list[Scene]:
    """Return a scene for each plane."""
    planes = planes_first(array.squeeze())[0]
    planes = planes.reshape(-1, *planes.shape[-2:])
    if len(planes) in (3, 4) and planes.dtype == np.uint8 and is_grey(planes):
        planes = planes[:1]
    names = [name] if len(planes) == 1 else [f"{name} {number + 1}" for number in range(len(planes))]
    return [scene_of(plane, None, name=name) for plane, name in zip(planes, names, strict=True)]


def scene_of(plane: Array, domain: str | None, **details: Any) -> Scene:
    plane = np.ascontiguousarray(plane, plane.dtype.newbyteorder("="))
    if np.iscomplexobj(plane):
        domain = "complex"
    return Scene(plane, domain or guess_domain(plane), domain_guessed=domain is None, **details)
