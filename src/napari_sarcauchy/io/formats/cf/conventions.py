"""From variables to bands: one for each plane of each image."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.lazy import LazyImage
from ....sar.geometry.cf.coordinates import Layout, auxiliaries_of, coordinate_of, dates_of, layout_of
from ....sar.geometry.cf.variables import Variable, Variables, as_text, nearest
from ....sar.image.labelled import ATTRIBUTE, details_from
from ....sar.image.names import date_in, domain_named, polarisation_in
from ...access.errors import check_size
from ...bands.band import Band
from ..factors import with_stated_factor

_SMALLEST_SIDE = 8  # beside a larger image, or with no coordinates, a matrix smaller than this is a parameter
_DATE_ATTRIBUTES = "time_coverage_start", "start_datetime", "start_time", "acquisition_time", "date"


def cf_bands(variables: Variables, shared: Mapping[str, Any], stem: str) -> list[Band]:
    """``shared`` are the file's own attributes."""
    described = {
        found
        for each in variables.values()
        for name in f"{each.text('coordinates')} {each.text('bounds')}".split()
        if (found := nearest(variables, each, name))
    }
    arrays = [each for each in variables.values() if each.dtype.kind in "uifcb" and sum(n > 1 for n in each.shape) >= 2]
    layouts = {each: layout_of(variables, each, shared) for each in arrays if each not in described}
    sides = {each: min(each.shape[axis] for axis in layout.axes) for each, layout in layouts.items()}
    images = [
        each for each in layouts if sides[each] >= _SMALLEST_SIDE or (sides[each] > 1 and layouts[each].georeference)
    ]
    if not images:
        raise ValueError(f"it holds no imagery, only: {', '.join(list(variables)[:20]) or 'nothing'}.")
    counts = []
    for each in images:
        rows, columns = (each.shape[axis] for axis in layouts[each].axes)
        counts.append(math.prod(each.shape) // (rows * columns))
        check_size(rows, columns, sum(counts))
    return [band for each in images for band in _planes(variables, each, layouts[each], shared, stem)]


def _planes(
    variables: Variables, variable: Variable, layout: Layout, shared: Mapping[str, Any], stem: str
) -> Iterator[Band]:
    others = [axis for axis in range(len(variable.shape)) if axis not in layout.axes]
    steps = [_steps(variable.shape[axis], coordinate_of(variables, variable, axis)) for axis in others]
    scalars = [_steps(1, each)[0] for each in auxiliaries_of(variables, variable) if math.prod(each.shape) == 1]
    owners = variable, replace(variable, attributes=shared)
    stated = next(filter(None, (date_in(owner.text(name)) for owner in owners for name in _DATE_ATTRIBUTES)), None)
    for index in np.ndindex(*map(len, steps)):
        places = [each[at] for each, at in zip(steps, index, strict=True)]
        label = " ".join(filter(None, [variable.path, *(text for text, _ in places)]))
        band = _unpacked(variable, _plane(variable, layout, dict(zip(others, index, strict=True))))
        about = [variable.text(name) for name in ("polarization", "polarisation", "long_name", "standard_name")]
        band = replace(
            band, name=f"{stem} {label}".strip(), label=label, unit=variable.text("units"), about=" ".join(about)
        )
        band = band.knowing(
            georeference=layout.georeference,
            date=next((date for _, date in [*places, *scalars] if date), stated),
            polarisation=next(
                filter(None, map(polarisation_in, (label, *(text for text, _ in scalars), *about))), None
            ),
            kind="mask"
            if {"flag_values", "flag_masks"} & set(variable.attributes) or variable.dtype.kind == "b"
            else None,
        )
        if ATTRIBUTE in variable.attributes:
            yield _with_record(band, variable, layout)
        else:
            yield with_stated_factor(band, {**shared, **variable.attributes})


def _with_record(band: Band, variable: Variable, layout: Layout) -> Band:
    details = details_from(variable.text(ATTRIBUTE), layout, band.stored.shape)
    domain, unit = details.pop("domain"), details.pop("unit", "")
    details |= {name: band.details[name] for name in band.details.keys() & {"date"}}  # a stack's planes have their own
    if (stated := domain_named(band.unit)) not in (None, domain):
        domain, details["domain_guessed"] = stated, False
    name = variable.text("long_name") if len(variable.shape) == 2 else ""
    return replace(band, name=name or band.name, domain=domain, unit=unit).knowing(**details)


def _steps(length: int, coordinate: Variable | None) -> list[tuple[str, datetime | None]]:
    """Return a name for each place along an axis, with its date if the axis is time."""
    if coordinate and (dates := dates_of(coordinate)):
        is_daily = len({date.date() for date in dates}) == len(dates)
        return [(f"{date:%Y-%m-%d}" if is_daily else f"{date:%Y-%m-%d %H:%M:%S}", date) for date in dates]
    if coordinate and coordinate.dtype.kind in "SUOT":
        # Classic NetCDF spells each name along a further axis.
        return [("".join(map(as_text, letters)).strip(), None) for letters in coordinate.whole().reshape(length, -1)]
    return [(str(number + 1) * (length > 1), None) for number in range(length)]


def _plane(variable: Variable, layout: Layout, fixed: dict[int, int]) -> LazyImage:
    rows, columns = (variable.shape[axis] for axis in layout.axes)
    dtype = np.dtype(np.uint8) if variable.dtype.kind == "b" else variable.dtype.newbyteorder("=")
    unsigned = np.dtype(f"u{dtype.itemsize}") if _is_unsigned(variable) else dtype

    def read(*window: slice) -> Array:
        index: dict[int, Any] = dict(fixed)
        for axis, flip, wanted in zip(layout.axes, layout.flips, window, strict=True):
            span = range(variable.shape[axis])[:: -1 if flip else 1][wanted][:: -1 if flip else 1]
            index[axis] = slice(span[0], span[-1] + 1, span.step)
        values = variable.read(tuple(index[axis] for axis in sorted(index))).astype(dtype, copy=False).view(unsigned)
        values = values.T if layout.axes[0] > layout.axes[1] else values
        return values[:: -1 if layout.flips[0] else 1, :: -1 if layout.flips[1] else 1]

    return LazyImage((rows, columns), unsigned, read)


def _is_unsigned(variable: Variable) -> bool:
    return variable.dtype.kind == "i" and variable.text("_Unsigned").lower() == "true"


def _unpacked(variable: Variable, stored: LazyImage) -> Band:
    def stored_numbers(name: str) -> list[float]:
        return [
            each % 256**stored.dtype.itemsize if _is_unsigned(variable) else each for each in variable.numbers(name)
        ]

    scale, offset = (variable.numbers("scale_factor") or [1.0])[0], (variable.numbers("add_offset") or [0.0])[0]
    bounds = stored_numbers("valid_range") or (stored_numbers("valid_min") or [-math.inf]) + (
        stored_numbers("valid_max") or [math.inf]
    )
    # A range is in stored numbers, but one given in floats for packed integers can only mean the values.
    given = (
        np.asarray(variable.attributes[name])
        for name in ("valid_range", "valid_min", "valid_max")
        if name in variable.attributes
    )
    if stored.dtype.kind in "ui" and any(each.dtype.kind == "f" for each in given):
        bounds = sorted((each - offset) / scale for each in bounds)
    fills = (*stored_numbers("_FillValue"), *stored_numbers("missing_value"))
    return Band(stored, "", scale=scale, offset=offset, fills=fills, valid_range=(bounds[0], bounds[-1]))
