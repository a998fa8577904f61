"""MATLAB files: every numeric matrix in one is an image."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io

from ..core.arrays import Array
from ..sar.scene import Scene
from .arrays import is_image, scenes_of

_SMALLEST_SIDE = 8  # beside a larger image, a matrix smaller than this is a parameter


def read_mat(path: Path) -> list[Scene]:
    try:
        variables = dict(_hdf5_variables(path) if h5py.is_hdf5(path) else _classic_variables(path))
    except PermissionError:
        raise
    except Exception as error:
        raise ValueError(f"it is cut short, or is not a MATLAB file ({error}).") from error
    images = {name: value for name, value in variables.items() if is_image(value)}
    if not images:
        raise ValueError(f"it holds no numeric matrix, only: {', '.join(variables) or 'nothing'}.")
    images = {name: value for name, value in images.items() if min(value.shape[:2]) >= _SMALLEST_SIDE} or images
    return [
        scene
        for name, value in images.items()
        for scene in scenes_of(_pages_first(value), path.stem if len(images) == 1 else f"{path.stem} {name}")
    ]


def _pages_first(value: Array) -> Array:
    """MATLAB stacks images along the axes after the first two."""
    return np.moveaxis(value, (0, 1), (-2, -1))


def _classic_variables(path: Path) -> Iterator[tuple[str, Any]]:
    return ((name, value) for name, value in scipy.io.loadmat(path).items() if not name.startswith("__"))


def _hdf5_variables(path: Path) -> Iterator[tuple[str, Any]]:
    """Version 7.3 stores each array transposed, and complex values as pairs."""
    with h5py.File(path, "r") as file:
        for name in (name for name in file if not name.startswith("#")):
            item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
            if not isinstance(item, h5py.Dataset) or item.attrs.get("MATLAB_class") in (b"char", b"logical"):
                yield name, None
            else:
                values = item[()].T
                yield name, values["real"] + 1j * values["imag"] if values.dtype.names else values
