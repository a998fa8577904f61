"""The views of a complex image that are worked out window by window."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, energy
from ...core.lazy import blank
from ...core.progress import Progress, Work
from ..image.averaging import averaged
from ..image.colours import COLOURS, as_bytes
from ..image.measured import measured
from ..image.patches import survey
from ..image.plain_bands import plain_on
from ..image.scene import Scene
from .apertures import sub_apertures, sub_band
from .baseband import Bands, carrier_along, middle_window
from .settings import APERTURE_COLOUR, APERTURES, PHASE, SUB_BAND, ComplexViewSettings

_AVERAGED = 7  # pixels a side; a sub-aperture's speckle would otherwise hide the colour of its targets
_STRETCH = 0.02, 0.998  # the quantiles of the averaged intensity that are black and full colour
_BRIGHT = 0.97  # the quantile of the amplitude at which a phase has its full colour
_KEYS = {PHASE: ("phase 0°", "phase +120°", "phase −120°"), APERTURE_COLOUR: ("low Doppler", "middle", "high Doppler")}


@dataclass(frozen=True, eq=False)
class Viewed:
    bands: Bands | None
    azimuth_axis: int
    limits: tuple[float, float]
    """The intensities of black and of full colour."""


def measuring_view(scene: Scene, settings: ComplexViewSettings) -> Work[Viewed]:
    yield Progress("Measuring", 0)
    values, corner = middle_window(scene)
    sample = survey(measured(scene))
    sample = sample if (sample > 0).any() else energy(values)
    if settings.view == PHASE:
        return Viewed(None, 0, (0, float(np.quantile(sample[sample > 0], _BRIGHT))))
    bands, smooth = Bands.of(values, corner), averaged(sample, _AVERAGED)
    low, high = np.quantile(smooth[smooth > 0], _STRETCH).tolist()
    if settings.azimuth:
        axis = ("down", "across").index(settings.azimuth)
    elif scene.viewing:
        axis = scene.viewing.azimuth_axis
    else:
        axis = int(bool(bands.across.sweep) and not bands.down.sweep)
        if settings.view != SUB_BAND and not (bands.down.sweep or bands.across.sweep):
            yield Progress("Measuring", 0, note="The file does not say which way azimuth runs, so it is taken as down.")
    # Even clutter alone gets 15 dB, or its speckle would be stretched into vivid colours.
    middle = float(np.median(smooth[smooth > 0]))
    return Viewed(bands, axis, (min(low, middle / 4), max(high, middle * 8)))


def view_of(values: Array, corner: tuple[int, int], settings: ComplexViewSettings, viewed: Viewed) -> list[Array]:
    """``values`` is a window with NaN for no-data."""
    if viewed.bands is None:
        # Three cosines a third of a turn apart make a circle of hues with an even sum.
        brightness = np.minimum(np.abs(values) / viewed.limits[1] ** 0.5, 1)
        return as_bytes([brightness * (1 + np.cos(np.angle(values) - n * 2 * np.pi / 3)) / 2 for n in range(3)])
    known = np.nan_to_num(values).astype(np.complex64)
    if settings.view == SUB_BAND:
        looks = [sub_band(known * viewed.bands.carrier(known, corner).conj(), settings.box)]
    else:
        axis = viewed.azimuth_axis
        rows, band = np.moveaxis(known, axis, 1), (viewed.bands.down, viewed.bands.across)[axis]
        rows = rows * carrier_along(rows, band, corner[axis]).conj()
        parts = (settings.parts, 0.5) if settings.view == APERTURES else (3, 0.25)
        looks = [np.moveaxis(each, 1, axis) for each in sub_apertures(rows, band, *parts)]
    return _shown([np.where(np.isnan(values), np.nan, each) for each in looks], settings, viewed)


def plain_view_of(values: Array, settings: ComplexViewSettings, viewed: Viewed) -> list[Array]:
    """Return the image itself in the form of a view, for pixels that lie too far apart to have a spectrum."""
    return _shown([energy(values)] * len(_names(settings)), settings, viewed)


def view_planes(scene: Scene, settings: ComplexViewSettings) -> list[Scene]:
    """Return the results, with no values."""
    if settings.view in _KEYS:
        key = dict(enumerate(_KEYS[settings.view]))
        return [replace(plain_on([scene], name, np.uint8, "colour"), legend=key, nodata=0) for name in COLOURS]
    look = replace(scene, data=blank(scene.shape, np.float32), domain="intensity", resolution=None, _product=None)
    return [replace(look, name=f"{scene.name} {name}") for name in _names(settings)]


def _names(settings: ComplexViewSettings) -> list[str]:
    if settings.view == APERTURES:
        return [f"sub-aperture {number + 1}" for number in range(settings.parts)]
    return list(COLOURS) if settings.view in _KEYS else [SUB_BAND]


def _shown(looks: list[Array], settings: ComplexViewSettings, viewed: Viewed) -> list[Array]:
    if settings.view != APERTURE_COLOUR:
        return looks
    low, high = viewed.limits
    return as_bytes([np.log(np.maximum(averaged(each, _AVERAGED), low) / low) / np.log(high / low) for each in looks])
