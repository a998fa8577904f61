"""How a SAR images moving water: velocity bunching, after Alpers, and the finite resolution."""

import math

import numpy as np

from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ..geometry.radar import Radar

_SIGMA_PER_RESOLUTION = 1 / (math.pi * math.sqrt(2))  # the response is exp(−π²x² / resolution²)
_WIND_AT_19_5_M = 1.06  # times that at 10 m, for a logarithmic profile


def response_width(radar: Radar) -> float:
    """Return the standard deviation, in pixels, of the image of a point at rest."""
    return _SIGMA_PER_RESOLUTION * radar.resolution / radar.spacing


def speckle_correlation(radar: Radar) -> float:
    """Return the correlation between neighbours that this response gives to the speckle."""
    correlation = math.exp(-0.25 / response_width(radar) ** 2)
    return min(correlation, 0.9) if correlation > 0.02 else 0.0


def azimuth_width(radar: Radar, wind_speed: float, acceleration: Array) -> Array:
    """Return the response's width along the flight: water that accelerates, or loses coherence, defocuses."""
    aperture_time = radar.wavelength * radar.shift_per_speed / (2 * radar.resolution)
    wind = _WIND_AT_19_5_M * wind_speed
    coherence_time = 3 * radar.wavelength / wind / math.sqrt(math.erf(2.7 * radar.resolution / wind**2))
    smear = acceleration * (math.pi * aperture_time**2 / radar.wavelength)
    return response_width(radar) * np.sqrt(1 + smear**2 + (aperture_time / coherence_time) ** 2)


def bunched(backscatter: Array, shift: Array, width: Array) -> Array:
    """Move each facet's power ``shift`` rows down and spread it by ``width``. Rows wrap, so none is lost."""
    lines = [np.ascontiguousarray(field.T, np.float32) for field in (backscatter, shift, width)]
    image = np.zeros_like(lines[0])
    in_bands(_spread, image, *lines)
    return image.T


@kernel
def _spread(image: Array, power: Array, shift: Array, width: Array, start: int, stop: int) -> None:
    length = image.shape[1]
    weights, line = np.empty(2 * length + 4, np.float32), np.empty(3 * length + 4, np.float32)
    for i in range(start, stop):
        line[:] = 0
        for j in range(length):
            sigma, centre = min(max(width[i, j], 0.15), length / 4), j + np.float64(shift[i, j])
            first, taps = math.floor(centre - 3.5 * sigma), int(7 * sigma) + 2
            # A Gaussian's ratio from each tap to the next falls by a constant factor, which spares exponentials.
            fall = math.exp(-1 / sigma**2)
            weight, ratio, total = 1.0, math.exp((centre - first - 0.5) / sigma**2), 0.0
            for tap in range(taps):
                weights[tap] = weight
                total += weight
                weight *= ratio
                ratio *= fall
            scale, target = np.float32(power[i, j] / total), line[first % length :]
            for tap in range(taps):
                target[tap] += scale * weights[tap]
        for j in range(len(line)):
            image[i, j % length] += line[j]
