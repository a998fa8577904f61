"""Images and values in HDF5 files."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...core.memory import check_metadata_size, require_memory
from .errors import check_size


@contextmanager
def opened(path: str | Path) -> Iterator[Any]:
    try:
        file = h5py.File(path, "r")
    except PermissionError:
        raise
    except OSError as error:
        raise ValueError(f"it is cut short, or is not an HDF5 file ({error}).") from error
    with file:
        yield file


def reader_of(dataset: Any) -> tuple[Callable[[tuple[Any, ...]], Array], np.dtype[Any]]:
    """Return a function that reads part of a dataset once its file is closed, and the type. Pairs are complex."""
    path, name, is_pair = dataset.file.filename, dataset.name, holds_numbers(dataset) and dataset.dtype.names
    dtype = np.result_type(dataset.dtype[0], np.complex64) if is_pair else dataset.dtype
    shape, chunk = dataset.shape, np.prod(dataset.chunks or 1, dtype=float) * dataset.dtype.itemsize

    def read(index: tuple[Any, ...]) -> Array:
        # HDF5 is very slow to skip along a row, so the last axis is thinned afterwards.
        last = index[-1] if index and isinstance(index[-1], slice) else None
        index = (*index[:-1], slice(last.start, last.stop)) if last else index
        count = math.prod(
            len(range(side)[each]) for side, each in zip(shape, index, strict=True) if isinstance(each, slice)
        )
        require_memory(3 * count * dtype.itemsize + chunk, f"Reading {Path(path).name}", "Take a smaller region.")
        with opened(path) as file:
            values = file[name][index]
        values = values[..., :: last.step] if last else values
        return values[is_pair[0]].astype(dtype) + np.complex64(1j) * values[is_pair[1]] if is_pair else values

    return read, dtype


def image_of(dataset: Any, plane: tuple[int, ...] = (), transposed: bool = False) -> LazyImage:
    """Return the first two axes of a dataset, at ``plane`` on any others."""
    (read, dtype), (rows, columns) = reader_of(dataset), dataset.shape[:2][:: -1 if transposed else 1]
    check_size(rows, columns)
    if transposed:
        return LazyImage((rows, columns), dtype, lambda down, across: read((across, down, *plane)).T)
    return LazyImage((rows, columns), dtype, lambda *window: read((*window, *plane)))


def holds_numbers(item: Any) -> bool:
    """Tell whether an item is an array of real or complex numbers, stored in the file itself."""
    if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
        return False
    return item.dtype.kind in "uifc" or (len(item.dtype.names or ()) == 2 and item.dtype[0].kind in "if")


def value_of(group: Any, name: str, default: Any = None) -> Any:
    """Return a small dataset or an attribute, with bytes as text."""
    item = group.get(name)
    if isinstance(item, h5py.Dataset):
        check_metadata_size(item.nbytes)
    value = item[()] if isinstance(item, h5py.Dataset) else group.attrs.get(name, default)
    return value.decode(errors="replace") if isinstance(value, bytes) else value
