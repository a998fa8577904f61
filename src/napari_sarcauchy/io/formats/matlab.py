"""MATLAB files: every numeric matrix in one is an image."""

import math
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io

from ...core.memory import require_memory
from ..access.errors import is_our_fault
from ..access.hdf5 import holds_numbers, image_of, opened
from ..bands.arrays import holds_image, planes_of
from ..bands.band import Band

_SMALLEST_SIDE = 8  # beside a larger image, a matrix smaller than this is a parameter
_NOT_NUMBERS = (b"char", b"logical")
_HEAD = 16_384  # bytes at the start of a variable, which hold its name and those of its fields
_COMPRESSED, _STRUCT = 15, 2  # the format's codes for a kind of element, and of array


def read_mat(path: Path) -> list[Band]:
    variables = _hdf5_variables(path) if h5py.is_hdf5(path) else _classic_variables(path)
    images = {name: value for name, value in variables.items() if holds_image(value) or hasattr(value, "read")}
    if not images:
        raise ValueError(f"it holds no numeric matrix, only: {', '.join(variables) or 'nothing'}.")
    images = {name: value for name, value in images.items() if min(value.shape[:2]) >= _SMALLEST_SIDE} or images
    bands = []
    for label, value in images.items():
        name = path.stem if len(images) == 1 else f"{path.stem} {label}"
        # MATLAB stacks images along the axes after the first two.
        pages = None if value.ndim == 2 else np.moveaxis(value, (0, 1), (-2, -1))
        bands += [Band(value, name, label=label)] if pages is None else planes_of(pages, name, label)
    return bands


def fields_of(path: Path, name: str) -> set[str]:
    """Return the names in a struct, without reading its values."""
    if h5py.is_hdf5(path):
        with opened(path) as file:
            return set(file[name]) if isinstance(file.get(name), h5py.Group) else set()
    with _classic(), path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            head = file.read(min(size, _HEAD))
            file.seek(size - len(head), os.SEEK_CUR)
            head = zlib.decompressobj().decompress(head, _HEAD)[8:] if kind == _COMPRESSED else head
            parts = _elements(head, order)
            flags, _, own = (next(parts, b"") for _ in range(3))
            if own == name.encode() and struct.unpack_from(f"{order}I", flags)[0] & 255 == _STRUCT:
                (width,), names = struct.unpack(f"{order}I", next(parts)), next(parts, b"")
                return {
                    names[at : at + width].partition(b"\0")[0].decode("latin-1") for at in range(0, len(names), width)
                }
    return set()


def _elements(data: bytes, order: str) -> Iterator[bytes]:
    """One of up to four bytes is packed into its own tag."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        yield data[at + 4 : at + 4 + (kind >> 16)] if kind >> 16 else data[at + 8 : at + 8 + size]
        at += 8 if kind >> 16 else 8 + size + -size % 8


def read_struct(path: Path, name: str) -> dict[str, Any]:
    """Return the fields of a struct, or nothing if the file has none of that name."""
    if h5py.is_hdf5(path):
        with opened(path) as file:
            return _fields(file[name]) if isinstance(file.get(name), h5py.Group) else {}
    with _classic():
        if (name, (1, 1), "struct") not in scipy.io.whosmat(path):
            return {}
        require_memory(3 * path.stat().st_size, "reading it", "Save a subset.")
        return scipy.io.loadmat(path, variable_names=[name], simplify_cells=True)[name]


@contextmanager
def _classic() -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise
    except Exception as error:
        if is_our_fault(error):
            raise
        cause = str(error) if "of memory" in str(error) else f"it is cut short, or is not a MATLAB file ({error})."
        raise ValueError(cause) from error


def _classic_variables(path: Path) -> dict[str, Any]:
    with _classic():
        listed = scipy.io.whosmat(path)
        wanted = {name: shape for name, shape, kind in listed if kind in ("single", "double") or "int" in kind}
        require_memory(16 * sum(map(math.prod, wanted.values())), "reading it", "Save a subset, or as version 7.3.")
        values = scipy.io.loadmat(path, variable_names=list(wanted))
    return {name: values.get(name) for name, _, _ in listed}


def _hdf5_variables(path: Path) -> dict[str, Any]:
    with opened(path) as file:
        return {name: _matrix(file, name, lazy=True) for name in file if not name.startswith("#")}


def _fields(group: Any) -> dict[str, Any]:
    return {
        name: _fields(group[name]) if isinstance(group.get(name), h5py.Group) else np.squeeze(_matrix(group, name))
        for name in group
    }


def _matrix(group: Any, name: str, lazy: bool = False) -> Any:
    """Version 7.3 stores each array transposed, and complex values as pairs."""
    item = group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None
    if item is None or not holds_numbers(item) or item.attrs.get("MATLAB_class") in _NOT_NUMBERS:
        return None
    if lazy and item.ndim == 2 and min(item.shape) > 1:
        return image_of(item, transposed=True)
    require_memory(3 * item.nbytes, f"its variable {name}", "Save a subset.")
    values = item[()].T
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
