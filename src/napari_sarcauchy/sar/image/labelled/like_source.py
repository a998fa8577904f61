"""A job's result as a DataArray, with the axes, the coordinates and the attributes of its source."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.arrays import Array
from ..scene import Scene
from .from_array import PACKING, in_image_order, layout_in
from .to_array import array_of, attributes_of, axes_of, is_on_axes, mapping_of, values_of

if TYPE_CHECKING:
    from xarray import DataArray, Variable

_OF_THE_VALUES = {*PACKING, "units", "valid_min", "valid_max", "valid_range", "actual_range"}


def labelled_like(source: DataArray, given: Scene, result: Scene, is_on_its_grid: bool = True) -> DataArray:
    """``given`` is the scene that was made of the source. A crop, or a finer grid, is still on its grid."""
    import xarray

    ordered = in_image_order(source)
    axes = ordered.dims[-2:]
    dims = ordered.dims if result.shape[:-2] == ordered.shape[:-2] else axes
    if result.ndim != len(dims):
        return array_of(result)
    kept = {name: each.variable for name, each in ordered.coords.items() if set(each.dims) <= set(dims)}
    if not is_on_its_grid:
        array = array_of(result)
        array = array.rename(dict(zip(array.dims[:-2], dims[:-2], strict=True)))
        others = {name: each for name, each in kept.items() if not set(each.dims) & set(axes) and not _is_mapping(each)}
        return array.assign_coords(others).rename(source.name)
    if result.shape[-2:] != ordered.shape[-2:]:
        kept = _regridded(kept, axes, given, result)
    array = xarray.DataArray(values_of(result), kept, dims, source.name)
    array.encoding = {key: value for key, value in source.encoding.items() if key == "grid_mapping"}
    is_same_unit = result.domain == given.domain and "units" in source.attrs
    array.attrs = {key: value for key, value in source.attrs.items() if key not in _OF_THE_VALUES}
    array.attrs |= attributes_of(result, layout_in(array).ticks) | (
        {"units": source.attrs["units"]} if is_same_unit else {}
    )
    return array.transpose(*(name for name in source.dims if name in dims))


def _is_mapping(coordinate: Variable) -> bool:
    return bool({"crs_wkt", "spatial_ref", "grid_mapping_name", "GeoTransform", "gcps"} & set(coordinate.attrs))


def _regridded(coordinates: dict[Any, Variable], axes: tuple[Any, ...], given: Scene, result: Scene) -> dict[Any, Any]:
    origin, steps = np.reshape(given.in_source, (2, 2))
    own_origin, own_steps = np.reshape(result.in_source, (2, 2))
    places = {
        name: ((own_origin + own_steps * np.arange(side)[:, None] - origin) / steps)[:, axis]
        for axis, (name, side) in enumerate(zip(axes, result.shape[-2:], strict=True))
    }
    moved: dict[Any, Any] = {}
    for name, each in coordinates.items():
        values = each.values
        if set(each.dims) & set(axes) and values.dtype.kind not in "iufMm":
            continue
        for axis, along in enumerate(each.dims):
            values = _at(values, axis, places[along]) if along in places else values
        moved[name] = each.dims, values, each.attrs
    for name in (name for name, each in coordinates.items() if _is_mapping(each) and result.georeference):
        assert result.georeference is not None
        own = mapping_of(result.georeference, result.shape)
        stale = {"GeoTransform", "gcps"}
        kept = {key: value for key, value in coordinates[name].attrs.items() if key not in stale}
        moved[name] = (), 0, kept | {key: own[key] for key in stale & own.keys()}
        if "gcps" in coordinates[name].attrs or ("GeoTransform" in own and not is_on_axes(result.georeference)):
            # Such a place counts in the result's own pixels.
            moved |= {axis: (axis, ticks) for axis, (ticks, _) in zip(axes, axes_of(result), strict=True)}
    return moved


def _at(values: Array, axis: int, places: Array) -> Array:
    """Interpolate along an axis, and carry the line on past its ends."""
    before = np.clip(np.floor(places).astype(int), 0, max(values.shape[axis] - 2, 0))
    share = (places - before).reshape([-1 if each == axis else 1 for each in range(values.ndim)])
    if not (places % 1).any():
        return values.take(places.astype(int), axis)
    values = values.astype(float) if values.dtype.kind in "iuf" else values
    first, second = (values.take(each, axis, mode="clip") for each in (before, before + 1))
    return first + (second - first) * share
