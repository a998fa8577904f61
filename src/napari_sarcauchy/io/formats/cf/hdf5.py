"""The variables of an HDF5 file, which is what NetCDF-4 is."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import h5py

from ....core.progress import SarWarning
from ....sar.geometry.cf.variables import Variable, Variables, as_text
from ...access.hdf5 import reader_of

_MOST_VARIABLES = 20_000
_NO_VALUES = "This is a netCDF dimension but not a netCDF variable"
_INTERNAL = "DIMENSION_LIST", "REFERENCE_LIST"


def hdf5_variables(file: Any) -> tuple[Variables, Mapping[str, Any]]:
    """Return the variables, and the file's own attributes."""
    found: dict[str, Variable] = {}

    def note(path: str, item: Any) -> bool | None:
        is_stored = (
            isinstance(item, h5py.Dataset) and item.shape is not None and not item.external and not item.is_virtual
        )
        if is_stored and not as_text(item.attrs.get("NAME", "")).startswith(_NO_VALUES):
            found[path] = _variable(path, item)
        elif isinstance(item, h5py.Dataset) and (item.external or item.is_virtual):
            told = f"{path} is left out, since its values are in another file. Open that one."
            warnings.warn(told, SarWarning, stacklevel=2)
        return len(found) >= _MOST_VARIABLES or None

    file.visititems(note)
    return found, _attributes(file)


def _variable(path: str, dataset: Any) -> Variable:
    scales = (axis[0].name if "DIMENSION_LIST" in dataset.attrs and len(axis) else axis.label for axis in dataset.dims)
    dimensions = ("/" + path,) if dataset.is_scale and dataset.ndim == 1 else tuple(scales)
    read, dtype = reader_of(dataset)
    return Variable(path, dataset.shape, dtype, dimensions, _attributes(dataset), read)


def _attributes(item: Any) -> dict[str, Any]:
    attributes = {}
    for name in set(item.attrs) - set(_INTERNAL):
        with suppress(OSError, TypeError):  # of a type that NumPy lacks
            attributes[name] = "" if isinstance(value := item.attrs[name], h5py.Empty) else value
    return attributes
