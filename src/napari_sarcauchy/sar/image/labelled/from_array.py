"""From a DataArray to a scene. Its axes are put in order by their names, and never flipped."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from ...geometry.cf.coordinates import Layout, dates_of, direction_of, layout_of
from ...geometry.cf.variables import Variable
from ...geometry.ground import ground_spacing
from ..names import date_in, domain_named, kind_named, polarisation_in, words_of
from ..patches import survey
from ..radiometry import PLAIN, guess_domain
from ..scene import Scene
from .attribute import ATTRIBUTE, details_from

if TYPE_CHECKING:
    from xarray import DataArray

PACKING = {"_FillValue": None, "missing_value": None, "scale_factor": 1, "add_offset": 0}
"""The attributes that stand between stored numbers and values, each with the value at which it does nothing."""
_IN_RADAR_GEOMETRY = {
    "y": {"row", "rows", "line", "lines", "azimuth"},
    "x": {"col", "cols", "column", "columns", "pixel", "pixels", "sample", "samples", "range"},
}
_OF_STACKS = {"band", "bands", "channel", "date", "pol", "polarisation", "polarization", "time", "variable"}


def is_labelled(given: object) -> TypeGuard[DataArray]:
    return "xarray" in sys.modules and isinstance(given, sys.modules["xarray"].DataArray)


def in_image_order(array: DataArray) -> DataArray:
    """Return it with the rows and the columns last."""
    ways = {_way_of(array, name): name for name in array.dims}
    if "y" in ways and "x" in ways:
        return array.transpose(..., ways["y"], ways["x"])
    unnamed = [name for name in array.dims if _way_of(array, name) != "stack"]
    if len(unnamed) < 2:
        raise ValueError(f"An image needs two axes besides its bands and dates, and this one has {array.dims}.")
    if len(unnamed) == 3 and array.sizes[unnamed[2]] <= 4 < min(array.sizes[name] for name in unnamed[:2]):
        unnamed = unnamed[:2]  # as in a bare array, a short last axis is bands
    return array.transpose(..., *unnamed[-2:])


def scene_of(array: DataArray, domain: str | None = None) -> Scene:
    if not is_labelled(array):
        raise ValueError(f"A DataArray is needed, not {type(array).__name__}. From a Dataset, take one variable.")
    array = in_image_order(array)
    values, layout, name = _unpacked(array), layout_in(array), str(array.name or "scene")
    details: dict[str, Any] = {"georeference": layout.georeference}
    if ATTRIBUTE in array.attrs:
        details = _from_record(array, layout)
    details = details | _said_of(array, values.dtype, details)
    details["spacing"] = details.get("spacing") or ground_spacing(details["georeference"], array.shape[-2:])
    if domain:
        details |= {"domain": domain, "domain_guessed": False, "kind": "other" if domain == PLAIN else "backscatter"}
    elif "domain" not in details:
        # Stored whole numbers tell of amplitude, which no-data would hide by making floats of them.
        is_scaled = any(array.attrs.get(key, PACKING[key]) != PACKING[key] for key in ("scale_factor", "add_offset"))
        sample = values if is_scaled or array.dtype.kind == "f" else array.data
        details |= {"domain": guess_domain(survey(sample[(0,) * (array.ndim - 2)])), "domain_guessed": True}
    return Scene(values, name=name, **details)


def layout_in(array: DataArray) -> Layout:
    """``array`` is in image order."""
    rows, columns = map(str, array.dims[-2:])
    variables = {str(name): _variable(name, each) for name, each in array.coords.items()}
    variables |= {way: variables[name] for way, name in (("y", rows), ("x", columns)) if name in variables}
    stated = {"grid_mapping": array.encoding.get("grid_mapping", ""), "coordinates": " ".join(variables)}
    for name in [name for name, each in variables.items() if each.dimensions == (columns, rows)]:
        variables[name] = _variable(name, array.coords[name].T)
    plane = Variable("", array.shape[-2:], array.dtype, ("y", "x"), stated | array.attrs, array.data.__getitem__)
    return layout_of(variables, plane, {}, may_flip=False)


def _way_of(array: DataArray, name: Hashable) -> str | None:
    coordinate = _variable(name, array.coords[name]) if name in array.coords else None
    words = set(words_of(str(name)))
    in_radar = next((way for way, names in _IN_RADAR_GEOMETRY.items() if words & names), None)
    if way := direction_of(str(name), coordinate) or in_radar:
        return way
    return "stack" if words & _OF_STACKS or (coordinate and coordinate.dtype.kind in "MSUOT") else None


def _variable(name: Hashable, array: DataArray) -> Variable:
    dimensions = tuple(map(str, array.dims))
    return Variable(str(name), array.shape, array.dtype, dimensions, array.attrs, lambda index: array[index].values)


def _unpacked(array: DataArray) -> Any:
    import xarray

    packing = {key: value for key, value in array.attrs.items() if key in PACKING and np.any(value != PACKING[key])}
    if not packing or array.dtype.kind == "c":
        return array.data
    return xarray.decode_cf(xarray.Dataset({"values": (array.dims, array.data, packing)}))["values"].data


def _from_record(array: DataArray, layout: Layout) -> dict[str, Any]:
    try:
        return details_from(str(array.attrs[ATTRIBUTE]), layout, array.shape[-2:])
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"The array's attribute {ATTRIBUTE!r} cannot be read ({error}). Delete it.") from error


def _said_of(array: DataArray, dtype: np.dtype[Any], recorded: dict[str, Any]) -> dict[str, Any]:
    """Return what its name, its unit and its coordinates tell. The unit is the user's to change, so it wins."""
    name, unit = str(array.name or ""), str(array.attrs.get("units", ""))
    scalars = [_variable(key, each) for key, each in array.coords.items() if each.ndim == 0]
    texts = [str(array.attrs.get(key, "")) for key in ("polarisation", "polarization")]
    texts += [str(each.whole()) for each in scalars if each.dtype.kind in "UOT"]
    date = next((dates[0] for each in scalars if (dates := dates_of(each))), None)
    said = {
        "polarisation": next(filter(None, map(polarisation_in, texts)), None)
        or recorded.get("polarisation")
        or polarisation_in(name),
        "date": date or recorded.get("date") or date_in(name),
        "dates": _dates_along(array),
    }
    if dtype.kind == "c" or (domain := domain_named(unit) or (not recorded.get("domain") and domain_named(name))):
        return said | {"domain": "complex" if dtype.kind == "c" else domain, "domain_guessed": False}
    if recorded.get("domain") == "complex":
        raise ValueError("The array is real, but its attributes say complex. Set its units, such as 'amplitude'.")
    if "domain" not in recorded and (kind := "mask" if dtype.kind == "b" else kind_named(name, unit)):
        return said | {"domain": PLAIN, "kind": kind, "unit": unit or None}
    return said


def _dates_along(array: DataArray) -> tuple[datetime, ...]:
    along = (_variable(key, each) for key, each in array.coords.items() if each.dims == array.dims[:-2] != ())
    return tuple(next(filter(None, map(dates_of, along)), ())) if array.ndim == 3 else ()
