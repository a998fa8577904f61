"""Images and values in HDF5 files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.jobs.memory import require_memory
from .errors import check_metadata_size, check_size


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


def image_of(dataset: Any, plane: tuple[int, ...] = (), transposed: bool = False) -> LazyImage:
    """Return the first two axes of a dataset, at ``plane`` on any others. Pairs of fields are complex values."""
    path, name, fields = dataset.file.filename, dataset.name, dataset.dtype.names
    rows, columns = dataset.shape[:2][:: -1 if transposed else 1]
    check_size(rows, columns)
    require_memory(np.prod(dataset.chunks or 1, dtype=float) * dataset.dtype.itemsize, "one chunk", "Save it tiled.")
    dtype = np.result_type(dataset.dtype[0], np.complex64) if fields else dataset.dtype

    def read(*window: slice) -> Array:
        down, across = window[:: -1 if transposed else 1]
        count = len(range(down.start, down.stop, down.step)) * (across.stop - across.start)
        require_memory(3 * count * dtype.itemsize, f"Reading {Path(path).name}", "Take a smaller region.")
        with opened(path) as file:
            # HDF5 is very slow to skip along a row.
            values = file[name][(down, slice(across.start, across.stop), *plane)][:, :: across.step]
        if fields:
            values = values[fields[0]].astype(dtype) + np.complex64(1j) * values[fields[1]]
        return values.T if transposed else values

    return LazyImage((rows, columns), dtype, read)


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
