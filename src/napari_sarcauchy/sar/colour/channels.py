"""From bands to the levels of red, green and blue, and from those to bytes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..image.averaging import averaged, window_for
from ..image.calibration import is_calibrated
from ..image.colours import COLOURS, as_bytes
from ..image.elements import band_name
from ..image.measured import with_nan
from ..image.nodata import NoDataError
from ..image.patches import survey
from ..image.plain_bands import plain_on
from ..image.radiometry import PLAIN, to_intensity
from ..image.scene import Scene
from ..polarimetry import Layout, averaged_matrices, freeman_durden, matrices_of
from ..water import water_levels
from .choosing import OF_MATRICES, Chosen
from .settings import ColourSettings

_LOOKS = 8  # with fewer, speckle shows as coloured grain
_STRETCH = 0.02, 0.98  # the quantiles that are black and full colour
_PAULI_SPAN = -8.0, 12.0  # dB about a channel's middle
_EVENED = 0.9  # of the differences between the channels' medians, that the stretch takes out
_WEAKER = 3.0  # dB under the darkest ground's strongest kind of scattering, where black is
# In dB of σ⁰. Fields are then olive, forest green, and towns orange or white.
_LIKE, _CROSS = (-16.0, 1.0), (-25.0, -7.0)
_DARKNESS = -18.5, -26.0  # from no blue to all of it, in a mean of the two that leans on the cross polarisation
_LEANING = 0.7  # since wind brightens water in the like polarisation alone
_LAND = -9.0, -16.0  # the usual levels of land, to which an image that is not calibrated is shifted


class Colouring(NamedTuple):
    scheme: str
    domains: list[str]
    window: int
    limits: list[tuple[float, float]]
    """The levels of no colour and of full colour, for red, green and blue."""
    layout: Layout | None = None
    """For a picture of matrices."""


def measuring_colour(chosen: Chosen, settings: ColourSettings) -> Work[Colouring]:
    yield Progress("Measuring", 0)
    scheme, planes = chosen
    layout = matrices_of(planes, OF_MATRICES[scheme], 3).layout if scheme in OF_MATRICES else None
    window = settings.window or window_for(planes[0], _LOOKS * (3 if scheme == "freeman-durden" else 1))
    colouring = Colouring(scheme, [each.domain for each in planes], window, [], layout)
    levels = _levels([survey(each.data if layout else with_nan(each)) for each in planes], colouring)
    if not (known := np.isfinite(levels).all(0)).any():
        raise NoDataError("No pixel has data in all of these images.")
    if scheme == "dual":
        limits = yield from _dual_limits(levels)
    elif scheme == "layers":
        limits = [_limits(each[known], _STRETCH) for each in levels]
    elif scheme == "freeman-durden":  # one stretch, so that the strongest kind gives the colour
        limits = [_limits(levels.max(0)[known], _STRETCH)] * 3
        limits = [(low - _WEAKER, high) for low, high in limits]
    elif scheme == "dates":
        limits = [_limits(levels[:, known], _STRETCH)] * 3
    else:
        medians = np.median(levels[:, known], 1)
        middles = medians.mean() + _EVENED * (medians - medians.mean())
        limits = [(float(each) + _PAULI_SPAN[0], float(each) + _PAULI_SPAN[1]) for each in middles]
    return colouring._replace(limits=limits)


def coloured(values: Sequence[Array], colouring: Colouring) -> list[Array]:
    """``values`` are a window of each plane, with NaN for no-data."""
    levels = _levels(values, colouring)
    return as_bytes([(each - low) / (high - low) for each, (low, high) in zip(levels, colouring.limits, strict=True)])


def colour_planes(chosen: Chosen, colouring: Colouring) -> list[Scene]:
    """Return the three planes, with their key but no values."""
    if chosen.scheme == "pauli":
        names = ["HH − VV, double bounce", "HV, volume", "HH + VV, surface"]
    elif chosen.scheme == "freeman-durden":
        names = ["double bounce", "volume", "surface"]
    elif chosen.scheme == "dual":
        like, cross = (band_name(each) or each.name for each in chosen.planes)
        names = [f"{like}, towns", f"{cross}, vegetation", "dark in both, water"]
    else:
        names = [
            f"{each.date:%Y-%m-%d}" if each.date and chosen.scheme == "dates" else each.name for each in chosen.planes
        ]
    units = (
        [(each.unit or "") if each.domain == PLAIN else "dB" for each in chosen.planes]
        if chosen.scheme == "layers"
        else ["dB"] * 3
    )
    key = {
        number: f"{name}: {low:.3g} to {high:.3g} {unit}".strip()
        for number, (name, (low, high), unit) in enumerate(zip(names, colouring.limits, units, strict=True))
    }
    return [replace(plain_on(chosen.planes, name, np.uint8, "colour"), legend=key, nodata=0) for name in COLOURS]


def _levels(values: Sequence[Array], colouring: Colouring) -> Array:
    """Return [(red, green, blue), row, column] in dB, or in a plain band's own unit."""
    if colouring.layout and colouring.scheme == "freeman-durden":
        matrices = averaged_matrices(colouring.layout.matrices(values), colouring.window)
        surface, double, volume = freeman_durden(colouring.layout.as_covariance(matrices))
        return np.array([_decibels(each, "intensity", 1) for each in (double, volume, surface)])
    if colouring.layout:
        surface, double, volume = colouring.layout.pauli_powers(values)
        return np.array([_decibels(each, "intensity", colouring.window) for each in (double, volume, surface)])
    levels = [_decibels(each, domain, colouring.window) for each, domain in zip(values, colouring.domains, strict=True)]
    if colouring.scheme == "dual":
        levels.append((1 - _LEANING) * levels[0] + _LEANING * levels[1])
    return np.array(levels)


def _decibels(values: Array, domain: str, window: int) -> Array:
    if domain == PLAIN:
        return values
    return 10 * np.log10(np.maximum(averaged(to_intensity(values, domain), window), np.finfo(np.float32).tiny))


def _limits(values: Array, shares: tuple[float, float]) -> tuple[float, float]:
    low, high = np.quantile(values, shares).tolist()
    return low, high if high > low else low + 1


def _dual_limits(levels: Array) -> Work[list[tuple[float, float]]]:
    """Calibrated images share one stretch, so that a colour means the same in all of them."""
    shifts = [0.0, 0.0]
    if np.nanmedian(levels[1]) > np.nanmedian(levels[0]):
        yield Progress("Measuring", 0, note="The cross polarisation is the brighter. The two may be swapped.")
    if not is_calibrated(float(np.nanmedian(levels[0]))):
        found = water_levels(levels[2])
        is_land = levels[2] > (found.threshold if found else -np.inf)
        shifts = [float(np.nanmedian(each[is_land])) - usual for each, usual in zip(levels, _LAND, strict=False)]
        yield Progress("Measuring", 0, note="The images are not calibrated, so their usual level is taken for land.")
    shifts.append((1 - _LEANING) * shifts[0] + _LEANING * shifts[1])
    return [(low + shift, high + shift) for (low, high), shift in zip((_LIKE, _CROSS, _DARKNESS), shifts, strict=True)]
