"""What an array's coordinates say: which axes are the image's, which way they run, where it lies, and when."""

import json
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from ....core.arrays import Array
from ....core.progress import SarWarning
from ..georeference import ControlPoint, Georeference
from ..units import metres_in
from .variables import Variable, Variables, nearest

_NAMES = {
    "y": "y lat latitude northing projection_y_coordinate grid_latitude ycoordinates y_coordinates",
    "x": "x lon long longitude easting projection_x_coordinate grid_longitude xcoordinates x_coordinates",
}
_BESIDE = (
    "y",
    "x",
    "lat",
    "lon",
    "latitude",
    "longitude",
    "yCoordinates",
    "xCoordinates",
    "y_coordinates",
    "x_coordinates",
)
_DEGREES = {"y": re.compile("degrees?_?n(orth)?$", re.I), "x": re.compile("degrees?_?e(ast)?$", re.I)}
# By how a unit starts, since xarray takes only whole words.
_TIME_UNITS = {
    "days": ("d",),
    "hours": ("h",),
    "minutes": ("min",),
    "seconds": ("s",),
    "milliseconds": ("ms", "milli"),
    "microseconds": ("us", "micro"),
    "nanoseconds": ("n",),
}
_CRS_TEXTS = "crs_wkt", "spatial_ref", "proj:wkt2", "proj:code", "proj:epsg", "epsg_code", "epsg", "proj4", "crs"
_EVEN = 0.05  # of a step, by which a coordinate may stray from an even grid, beyond its own rounding
_CONTROL_POINTS = 21  # along each axis


class Layout(NamedTuple):
    axes: tuple[int, int]
    """Those of the array that are the image's rows and its columns."""
    flips: tuple[bool, bool]
    """Whether each must be reversed, for north to be up and east to the right."""
    georeference: Georeference | None
    ticks: tuple[Array, Array] | None = None
    """The coordinates of the image's rows and columns, if they are numbers."""


def coordinate_of(variables: Variables, variable: Variable, axis: int) -> Variable | None:
    """Return the variable that numbers or names the places along an axis."""
    found = nearest(variables, variable, variable.dimensions[axis]) if variable.dimensions[axis] else None
    return found if found and found is not variable and found.shape[:1] == (variable.shape[axis],) else None


def auxiliaries_of(variables: Variables, variable: Variable) -> list[Variable]:
    return [found for name in variable.text("coordinates").split() if (found := nearest(variables, variable, name))]


def layout_of(variables: Variables, variable: Variable, shared: Mapping[str, Any], may_flip: bool = True) -> Layout:
    axes, (y, x) = _image_axes(variables, variable)
    crs = _crs_of(variables, variable, shared)
    if not (y and x and y.dtype.kind in "uif" and x.dtype.kind in "uif"):
        place = _by_points(variables, variable, crs) or _by_grids(variables, variable, axes)
        return Layout(axes, (False, False), place or _by_transform(variables, variable, crs))
    ticks = y.whole().astype(float), x.whole().astype(float)
    if place := _by_points(variables, variable, crs) or _turned(_by_transform(variables, variable, crs)):
        # The coordinates are then those of the pixels' centres in the image that the place was given for.
        grid = grid_between(((0.5, 1), (0.5, 1)), ticks)
        return Layout(axes, (False, False), grid and place.regridded(*grid), ticks)
    is_geographic = _is_degrees(y, "y")
    if crs is None and is_geographic:
        crs = pyproj.CRS.from_epsg(4326)
    if crs is None and not y.text("standard_name").startswith("projection") and not y.text("units"):
        return Layout(axes, (False, False), _by_grids(variables, variable, axes), ticks)  # they only count the pixels
    north, east = (_in_units_of(crs, each) for each in (y, x))
    east = np.unwrap(east, period=360) if is_geographic else east
    flips = may_flip and bool(north[-1] > north[0]), may_flip and bool(east[-1] < east[0])
    ticks = ticks[0][:: -1 if flips[0] else 1], ticks[1][:: -1 if flips[1] else 1]
    north, east = north[:: -1 if flips[0] else 1], east[:: -1 if flips[1] else 1]
    wkt = crs.to_wkt() if crs else None
    if _is_even(north, y) and _is_even(east, x):
        down, across = (float(each[-1] - each[0]) / (len(each) - 1) for each in (north, east))
        transform = across, 0.0, float(east[0]) - across / 2, 0.0, down, float(north[0]) - down / 2
        return Layout(axes, flips, Georeference(wkt, transform), ticks)
    rows, columns = _spread(len(north)), _spread(len(east))
    points = (ControlPoint(i + 0.5, j + 0.5, float(east[j]), float(north[i])) for i in rows for j in columns)
    return Layout(axes, flips, Georeference(wkt, None, tuple(points)), ticks)


def start_and_step(ticks: Array) -> tuple[float, float] | None:
    """Return None for uneven ones."""
    if len(ticks) < 2:
        return None
    step = float(ticks[-1] - ticks[0]) / (len(ticks) - 1)
    is_even = np.abs(ticks - np.linspace(ticks[0], ticks[-1], len(ticks))).max() < _EVEN * abs(step)
    return (float(ticks[0]), step) if is_even else None


def grid_between(earlier: Sequence[Sequence[float]], ticks: Sequence[Array]) -> tuple[list[float], list[float]] | None:
    """Return the origin and the factors that lead from axes with an ``earlier`` start and step to these."""
    origin, factors = [], []
    for (start, step), now in zip(earlier, map(start_and_step, ticks), strict=True):
        if now is None:
            return None
        origin.append(round((now[0] - start) / step, 6))
        factors.append(round(step / now[1], 9))
    return origin, factors


def dates_of(coordinate: Variable) -> list[datetime] | None:
    """Return the dates of a coordinate whose unit is such as "days since 2020-01-01"."""
    times = np.ravel(coordinate.whole()) if coordinate.dtype.kind == "M" else _decoded_times(coordinate)
    if times is None or np.isnat(times).any():
        return None
    return [each.replace(tzinfo=UTC) for each in times.astype("M8[us]").tolist()]


def _decoded_times(coordinate: Variable) -> Array | None:
    step, since, origin = coordinate.text("units").lower().partition(" since ")
    unit = next((unit for unit, starts in _TIME_UNITS.items() if step.startswith(starts)), None)
    if not since:
        return None
    calendar = coordinate.text("calendar").strip().lower()
    unread = (
        f"The times in {coordinate.name} are not understood, so there are no dates: {step} since {origin} {calendar}"
    )
    if not unit or calendar not in ("", "standard", "gregorian", "proleptic_gregorian"):
        _remark(unread)
        return None
    import xarray  # it takes a second to load, which a file with no times is spared

    origin = re.sub("utc|gmt|z", "", origin).strip()  # a time with no zone is taken for UTC
    about = {"units": f"{unit} since {origin}", "calendar": "proleptic_gregorian"}
    coder = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
    with suppress(OverflowError, ValueError):
        return coder.decode(xarray.Variable("time", np.ravel(coordinate.whole()), about)).values
    _remark(unread)
    return None


def direction_of(name: str, coordinate: Variable | None) -> str | None:
    """Return "y" or "x", if an axis is one of those."""
    said = {name.rpartition("/")[2].lower()}
    if coordinate:
        said |= {coordinate.name.lower(), coordinate.text("axis").lower(), coordinate.text("standard_name")}
    return next(
        (
            way
            for way in "yx"
            if said & set(_NAMES[way].split()) or (coordinate and _DEGREES[way].match(coordinate.text("units")))
        ),
        None,
    )


def _is_degrees(coordinate: Variable, way: str) -> bool:
    named = {coordinate.name.lower(), coordinate.text("standard_name")} & {"lat", "latitude", "lon", "longitude"}
    return bool(_DEGREES[way].match(coordinate.text("units")) or (named and direction_of("", coordinate) == way))


def _image_axes(
    variables: Variables, variable: Variable
) -> tuple[tuple[int, int], tuple[Variable | None, Variable | None]]:
    coordinates = [coordinate_of(variables, variable, axis) for axis in range(len(variable.shape))]
    ways = list(map(direction_of, variable.dimensions, coordinates))
    if "y" in ways and "x" in ways:
        rows, columns = ways.index("y"), ways.index("x")
        return (rows, columns), (coordinates[rows], coordinates[columns])
    last = len(variable.shape) - 1 - (len(variable.shape) > 2 and variable.shape[-1] <= 4 < min(variable.shape[-3:-1]))
    # Plain HDF5 does not name its axes, so coordinates are known by their own names and their lengths.
    beside = [
        *auxiliaries_of(variables, variable),
        *filter(None, (nearest(variables, variable, name) for name in _BESIDE)),
    ]
    y, x = (
        next((each for each in beside if each.shape == (variable.shape[axis],) and direction_of("", each) == way), None)
        for way, axis in (("y", last - 1), ("x", last))
    )
    return (last - 1, last), (y, x)


def _mapping_of(variables: Variables, variable: Variable) -> Variable | None:
    named = variable.text("grid_mapping").partition(":")[0].split()[:1]
    return next(filter(None, (nearest(variables, variable, name) for name in named or ("spatial_ref", "crs"))), None)


def _crs_of(variables: Variables, variable: Variable, shared: Mapping[str, Any]) -> pyproj.CRS | None:
    mapping = _mapping_of(variables, variable)
    for owner in filter(None, (mapping, variable, replace(variable, attributes=shared))):
        for text in (*map(owner.text, _CRS_TEXTS), *dict(owner.attributes.get("_CRS", {})).values()):
            with suppress(ProjError):
                if text and "://" not in text[:10]:
                    return pyproj.CRS.from_user_input(int(text) if text.isdigit() else text)
        if owner is mapping and "grid_mapping_name" in owner.attributes:
            numbers = {name: owner.numbers(name) for name in owner.attributes}
            try:
                return pyproj.CRS.from_cf(
                    {name: each[0] if len(each) == 1 else each or owner.text(name) for name, each in numbers.items()}
                )
            except (ProjError, KeyError) as error:
                raise ValueError(f"its grid mapping {owner.name} is not understood ({error}).") from error
    return None


def _in_units_of(crs: pyproj.CRS | None, coordinate: Variable) -> Array:
    values, unit = coordinate.whole().astype(float), coordinate.text("units")
    if not (unit and crs and crs.is_projected):
        return values
    if (metres := metres_in(unit)) is None:
        _remark(f"The unit {unit[:40]!r} of {coordinate.name} is no length, so that of the CRS is assumed.")
    own = crs.axis_info[0].unit_conversion_factor
    return values if metres is None or np.isclose(metres, own, 1e-5) else values * metres / own  # a foot is either foot


def _remark(note: str) -> None:
    warnings.warn(note, SarWarning, stacklevel=3)


def _is_even(values: Array, coordinate: Variable) -> bool:
    rounding = np.finfo(coordinate.dtype).eps * np.abs(values).max() if coordinate.dtype.kind == "f" else 0
    even = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - even).max() <= _EVEN * abs(even[1] - even[0]) + rounding)


def _spread(length: int) -> list[int]:
    return np.unique(np.linspace(0, length - 1, _CONTROL_POINTS).astype(int)).tolist()


def _by_grids(variables: Variables, variable: Variable, axes: tuple[int, int]) -> Georeference | None:
    """A swath in the radar's own geometry has a longitude and a latitude for every pixel."""
    shape = tuple(variable.shape[axis] for axis in axes)
    beside = [
        *auxiliaries_of(variables, variable),
        *filter(None, (nearest(variables, variable, name) for name in _BESIDE)),
    ]
    x, y = (next((each for each in beside if each.shape == shape and _is_degrees(each, way)), None) for way in "xy")
    if not (x and y):
        return None
    points = []
    for row in _spread(shape[0]):
        east, north = (replace(each, shape=shape[1:], read=partial(_row_of, each, row)).whole() for each in (x, y))
        points += [
            ControlPoint(row + 0.5, j + 0.5, float(east[j]), float(north[j]))
            for j in _spread(shape[1])
            if abs(north[j]) <= 90
        ]
    return Georeference.from_degrees(points) if points else None


def _row_of(grid: Variable, row: int, index: tuple[Any, ...]) -> Array:
    return grid.read((row, *index))


def _by_transform(variables: Variables, variable: Variable, crs: pyproj.CRS | None) -> Georeference | None:
    """GDAL and rioxarray keep a turned grid's transform beside the CRS."""
    mapping = _mapping_of(variables, variable)
    if not (mapping and crs and len(numbers := mapping.text("GeoTransform").split()) == 6):
        return None
    c, a, b, f, d, e = map(float, numbers)
    return Georeference(crs.to_wkt(), (a, b, c, d, e, f))


def _turned(place: Georeference | None) -> Georeference | None:
    return place if place and place.transform and (place.transform[1] or place.transform[3]) else None


def _by_points(variables: Variables, variable: Variable, crs: pyproj.CRS | None) -> Georeference | None:
    """rioxarray keeps control points beside the CRS, as GeoJSON."""
    mapping = _mapping_of(variables, variable)
    if not (mapping and (given := mapping.attributes.get("gcps")) is not None):
        return None
    features = (given if isinstance(given, Mapping) else json.loads(mapping.text("gcps")))["features"]
    points = (
        ControlPoint(
            each["properties"]["row"], each["properties"]["col"], *(n or 0.0 for n in each["geometry"]["coordinates"])
        )
        for each in features
    )
    return Georeference(crs.to_wkt() if crs else None, None, tuple(points))
