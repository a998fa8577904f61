"""The speckle model: its description, its likelihood, and drawing it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ...core.kernels.exponential import exp

SPECKLE_LAWS = ("gamma", "lognormal")
_NEGLIGIBLE = 1e-12  # correlation
_SERIES_LIMIT = np.float32(0.2)  # up to here the rational form of Lambert's W is exact in single precision


@dataclass(frozen=True)
class Speckle:
    """Multiplicative noise on intensity, of mean 1 and variance 1 / looks.

    ``correlation`` is that of the intensity between neighbours down a column and along a row. It falls off as
    exp(−distance ** falloff), with the distance measured in an ellipse.
    """

    looks: float
    correlation: tuple[float, float] = (0.0, 0.0)
    skew: float = 0.0
    """From −1 to 1: how far the ellipse leans towards the main diagonal, as it does in a turned image."""
    falloff: float = 2.0
    """A radar's response, and interpolation, give about 2. Repeated pixels give less."""
    repeats: bool = False
    """Whether pixels are repeated, as resampling by the nearest neighbour leaves them."""
    interpolated: bool = False
    """Whether the image shows that it was interpolated. Only despeckling finds this out."""
    doubt: str | None = None
    """Why the estimate may be wrong, if there is a reason to think so."""

    @property
    def metric(self) -> Array:
        """The matrix M for which the squared distance of a lag h, as (rows, columns), is hᵀ·M·h."""
        rates = (-np.log(np.maximum(self.correlation, _NEGLIGIBLE))) ** (1 / self.falloff)
        return np.outer(rates, rates) * [[1, -self.skew], [-self.skew, 1]]

    def correlation_at(self, lags: Array) -> Array:
        """Return the correlation at each lag [..., (rows, columns)]."""
        return np.exp(-(np.einsum("...i,ij,...j", lags, self.metric, lags) ** (self.falloff / 2)))

    @property
    def reach(self) -> float:
        """The pixels, in the longest direction, over which the correlation falls to 5 %."""
        return float(3 ** (1 / self.falloff) / np.sqrt(np.linalg.eigvalsh(self.metric)[0]))

    @property
    def reaches(self) -> Array:
        """Likewise down a column, and along a row."""
        return 3 ** (1 / self.falloff) / np.sqrt(np.diag(self.metric))

    @property
    def grain(self) -> float:
        """The number of pixels that hold one independent sample."""
        far = 2 * math.ceil(self.reach)
        return float(self.correlation_at(np.moveaxis(np.mgrid[-far : far + 1, -far : far + 1], 0, -1)).sum())

    def looks_in(self, window: int) -> float:
        """Return those of the mean of a square with this side."""
        lags = np.moveaxis(np.mgrid[1 - window : window, 1 - window : window], 0, -1)
        return self.looks * window**4 / float((self.correlation_at(lags) * np.prod(window - np.abs(lags), -1)).sum())

    def draw(self, shape: tuple[int, ...], random: np.random.Generator, law: str = "gamma") -> Array:
        """Return a float32 field of this speckle over the last two axes of ``shape``."""
        if law == "lognormal":
            variance = math.log1p(1 / self.looks)
            # The correlation of the logarithm that gives the wanted one after exponentiating.
            correlation = [math.log1p(rho / self.looks) / variance for rho in self.correlation]
            return np.exp(math.sqrt(variance) * _gaussian_field(shape, correlation, random) - variance / 2)
        if not any(self.correlation):
            return random.gamma(self.looks, 1 / self.looks, shape).astype(np.float32)
        # A look is the power in two Gaussian fields, and squaring a field squares its correlation.
        fields = min(max(round(2 * self.looks), 1), 16)
        correlation = [math.sqrt(rho) for rho in self.correlation]
        power = sum(_gaussian_field(shape, correlation, random) ** 2 for _ in range(fields))
        return _to_looks(np.asarray(power) / fields, fields / 2, self.looks)


def _gaussian_field(shape: tuple[int, ...], correlation: list[float], random: np.random.Generator) -> Array:
    """Return standard normal values with these correlations between neighbours on the last two axes."""
    field = random.standard_normal(shape, np.float32)
    for axis, rho in zip((-2, -1), correlation, strict=True):
        if rho > 0:
            # The filter is the square root, in frequency, of the wanted autocorrelation.
            lags = np.fft.fftfreq(63, 1 / 63)
            taps = np.fft.fftshift(np.fft.ifft(np.sqrt(np.abs(np.fft.fft(rho ** (lags**2))))).real)
            field = ndimage.convolve1d(field, taps[np.abs(taps) >= 1e-3 * taps.max()], axis, mode="wrap")
    return field


def _to_looks(speckle: Array, looks: float, wanted: float) -> Array:
    """Turn Gamma speckle of some looks into that of others, quantile by quantile."""
    if looks == wanted:
        return speckle
    quantiles = special.ndtr(np.linspace(-5.5, 5.5, 256))
    source, target = (special.gammaincinv(number, quantiles) / number for number in (looks, wanted))
    return np.interp(speckle, source, target).astype(np.float32)


@dataclass(frozen=True, eq=False)
class GammaLikelihood:
    """Minus the log-likelihood, per look, of a log-reflectivity x given an intensity y: Σ x + y·exp(−x)."""

    intensity: Array

    def value(self, x: Array) -> float:
        return float((x + self.intensity * np.exp(-x)).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        """Solve u − x + step·(1 − y·exp(−u)) = 0, whose root is u = x − step + W(step·y·exp(step − x))."""
        out = np.empty_like(x)
        in_bands(_add_lambert, x, self.intensity, out, x.dtype.type(step))
        return out


@kernel
def _add_lambert(x: Array, intensity: Array, out: Array, step: float, start: int, stop: int) -> None:
    z = np.empty(x.shape[1], x.dtype)
    for i in range(start, stop):
        has_large = False
        for j in range(len(z)):
            t = z[j] = step * intensity[i, j] * exp(step - x[i, j])
            above = t * (np.float32(60) + t * (np.float32(114) + np.float32(17) * t))
            below = np.float32(60) + t * (np.float32(174) + np.float32(101) * t)
            out[i, j] = x[i, j] - step + above / below
            has_large |= t > _SERIES_LIMIT
        for j in range(len(z) if has_large else 0):
            if z[j] > _SERIES_LIMIT:
                logarithm = math.log(step * np.float64(intensity[i, j])) + step - x[i, j]
                w = math.log1p(math.exp(min(logarithm, 700.0)))
                for _ in range(5):
                    w *= (1 + logarithm - math.log(w)) / (1 + w)
                out[i, j] = x[i, j] - step + w
