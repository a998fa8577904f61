"""From pixel values to what a likelihood needs: a few hundred weighted points, however many pixels there are.

Sorted amplitudes are cut into groups, finest in the tails, and each group is stood for by two points with its mean
and variance. A quantised value stands for its interval, and a saturated one for all above it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, special

from ...core.arrays import Array
from ..image.nodata import NoDataError, find_missing
from ..image.radiometry import HIGHEST_DB, floating

_MOST_LEVELS = 300
_FINE_BINS = 2048  # in a histogram that is searched for levels
_FEWEST_RIPPLES = 12  # levels across it; a slower ripple is the distribution's own shape
_CLEAR_RIPPLE = 25  # times the power that chance gives
_GAUSS = np.array([-1, 1]) / math.sqrt(3)
_BEYOND = np.exp(np.arange(-10, 3.8, 0.3))  # ln(r / ceiling), for the trapezoid rule in its logarithm


@dataclass(frozen=True, eq=False)
class Summary:
    """Observations, each a weighted sum of the density at its nodes, on a scale where the median is 1."""

    nodes: Array
    """[observation, node]."""
    counts: Array
    ceiling: float
    saturated: int

    def log_likelihoods(self, log_density: Callable[[Array], Array]) -> tuple[Array, float]:
        """Return the log density of each observation, and the log chance of a saturated one."""
        values = log_density(self.nodes)
        each = values[:, 0] if values.shape[1] == 1 else np.logaddexp(*values.T) - math.log(2)
        if not self.saturated:
            return each, 0.0
        beyond = self.ceiling * np.exp(_BEYOND)
        terms = log_density(beyond) + np.log(0.3 * beyond * _BEYOND)
        return each, min(float(np.logaddexp.reduce(np.where(np.isnan(terms), -np.inf, terms))), 0.0)

    def total(self, log_density: Callable[[Array], Array]) -> float:
        each, top = self.log_likelihoods(log_density)
        return float((self.counts * each).sum()) + self.saturated * top


@dataclass(frozen=True, eq=False)
class Observations:
    amplitudes: Array = field(repr=False)
    """Sorted, with the saturated ones last."""
    saturated: int
    ceiling: float
    """Where saturation starts."""
    intervals: Array | None = field(repr=False)
    """If the values are quantised: [level, (lower edge, upper edge, count)], without the saturated."""
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.amplitudes)

    @cached_property
    def scale(self) -> float:
        return self.quantile(0.5) or float(self.amplitudes.mean())

    @property
    def spread(self) -> float:
        """Roughly the standard deviation of the logarithm."""
        low, high = max(self.quantile(0.16), 0.1 * self.scale), self.quantile(0.84)
        return max(math.log(max(high, low) / low) / 2, 1e-6 if self.intervals is None else 0.02)

    def quantile(self, share: float) -> float:
        return float(self.amplitudes[int(share * (len(self) - 1))])

    def summary(self, step: float) -> Summary:
        """Return groups that each span ``step`` in the log odds of their rank."""
        if self.intervals is not None:
            low, high, counts = self.intervals.T
            nodes = ((low + high)[:, None] + (high - low)[:, None] * _GAUSS) / 2
        elif len(values := self.amplitudes[: len(self) - self.saturated]) <= 60 / step:
            nodes, counts = values[:, None], np.ones(len(values))
        else:
            reach = math.log(len(values)) + 1
            ranks = len(values) * special.expit(np.arange(-reach, reach, step))
            # The largest values can lie far apart, and then decide a light-tailed model's fit, so they stand alone.
            starts = np.unique(np.append(ranks, len(values) - np.arange(1, 4 / step)).astype(int))
            sizes = np.diff(starts, append=len(values))
            mean = np.add.reduceat(values, starts) / sizes
            deviation = np.sqrt(np.maximum(np.add.reduceat(values * values, starts) / sizes - mean**2, 0))
            deviation = np.minimum(deviation, 0.9 * mean)
            nodes, counts = np.stack([mean - deviation, mean + deviation], 1).reshape(-1, 1), sizes.repeat(2) / 2
        return Summary(nodes / self.scale, counts, self.ceiling / self.scale, self.saturated)

    def histogram(self, bins: int, top: float | None = None) -> tuple[Array, Array]:
        """Return the edges of near-equal bins up to ``top``, and the share of all samples in each."""
        low, high = self.quantile(0.001), min(top or self.quantile(0.995), self.ceiling)
        edges = np.linspace(0 if low < high / 3 else low, high, bins + 1)
        if self.intervals is not None:  # whole levels in each bin, or the histogram would be a comb
            bounds = np.append(self.intervals[0, 0], self.intervals[:, 1])
            bounds = bounds[: np.searchsorted(bounds, high) + 1]
            edges = bounds[:: max(round(len(bounds) / bins), 1)]
        elif step := self._blurred_step(edges[0], high):
            width = step * max(round((edges[1] - edges[0]) / step), 1)
            edges = np.arange(edges[0], high + width / 2, width)
        return edges, np.diff(np.searchsorted(self.amplitudes, edges)) / len(self)

    def _blurred_step(self, low: float, high: float) -> float | None:
        """Return the step between levels that a calibration has blurred, if the amplitudes still ripple with it."""
        counts = np.diff(np.searchsorted(self.amplitudes, np.linspace(low, high, _FINE_BINS + 1)))
        ripples = np.abs(np.fft.rfft(counts - ndimage.gaussian_filter1d(counts * 1.0, _FINE_BINS / 60), 8 * _FINE_BINS))
        ripples[: 8 * _FEWEST_RIPPLES] = 0
        if ripples.max() ** 2 < _CLEAR_RIPPLE * counts.sum():
            return None
        # Sharp levels have overtones as strong as the ripple itself.
        first = int(np.argmax(ripples > 0.7 * ripples.max()))
        return (high - low) * 8 / (first + ripples[first : first + 24].argmax())

    def steps(self, most: int = 4096) -> tuple[Array, Array, Array]:
        """Return amplitudes, with the shares of the samples below each and up to each."""
        if self.intervals is not None:
            shares = np.cumsum(self.intervals[:, 2]) / len(self)
            return self.intervals[:, 1], shares, shares
        count = len(self) - self.saturated
        ranks = np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))
        return self.amplitudes[ranks], ranks / len(self), (ranks + 1) / len(self)


def amplitude_of(values: Array, domain: str) -> Array:
    if domain == "db":
        return 10 ** (values / 20)
    if domain == "intensity":
        return np.sqrt(np.maximum(values, 0))
    return np.abs(values) if domain == "complex" else values


def observe(samples: ArrayLike, domain: str) -> Observations:
    """Sort out the samples. Raises a ``ValueError`` if nothing can be fitted to them."""
    values = floating(np.atleast_1d(samples))
    total, notes = values.size, []
    if values.ndim == 2 and min(values.shape) > 1:
        values = values[~find_missing(values, domain)]
    values = np.sort(np.abs(values) if domain == "complex" else values, axis=None)
    values = values[np.searchsorted(values, -np.inf, "right") : np.searchsorted(values, np.inf)]
    if total > len(values):
        notes.append(f"{total - len(values):,} no-data pixels were left out.")
    if domain != "db" and len(values) and values[len(values) // 2] < 0:
        raise ValueError(f"Most values are negative, so they are not {domain}. If they are dB, set the domain.")
    if domain == "db" and len(values) and values[-1] > HIGHEST_DB:
        raise ValueError(f"The domain is given as dB, but the values reach {values[-1]:.3g}. Check the domain.")

    changes = values[1:] != values[:-1]
    levels = counts = None
    if np.count_nonzero(changes) < min(_MOST_LEVELS, len(values) / 3):
        starts = np.flatnonzero(np.append(True, changes))
        levels, counts = values[starts].astype(float), np.diff(starts, append=len(values))
    # Rounding leaves fewer zeros than ones. More than that are clipped or empty pixels, and carry no amplitude.
    rounded = (
        levels is not None and counts is not None and len(levels) > 1 and levels[0] == 0 and counts[0] <= counts[1]
    )
    if domain != "db" and not rounded and (empty := int(np.searchsorted(values, 0, "right"))):
        notes.append(f"{empty:,} values at or below zero were left out.")
        values = values[empty:]
        if levels is not None and counts is not None:
            levels, counts = levels[levels > 0], counts[levels > 0]
    if len(values) == 0:
        raise NoDataError("There is no valid sample: all are NaN, no-data or zero. Choose another region.")
    if values[0] == values[-1] or (levels is not None and len(levels) < 3):
        raise ValueError("The samples have too few different values to fit a distribution to. Choose a larger region.")

    real = "amplitude" if domain == "complex" else domain
    amplitudes, top = amplitude_of(values.astype(float), real), len(values) - int(np.searchsorted(values, values[-1]))
    intervals, ceiling = None, float(amplitudes[-1])
    if levels is not None and counts is not None:
        half = np.diff(levels).min() / 2
        edges = [np.maximum(amplitude_of(levels + shift, real), 0) for shift in (-half, half)]
        if domain == "complex":  # the moduli of whole numbers are not evenly spaced
            middles = (levels[1:] + levels[:-1]) / 2
            edges = [np.append(edges[0][0], middles), np.append(middles, edges[1][-1])]
        intervals, ceiling = np.column_stack([*edges, counts]), float(edges[0][-1])
        notes.append(f"The values are quantised to {len(levels)} levels, so each counts as an interval.")
    below = len(values) - top - int(np.searchsorted(values, values[-top - 1]))
    saturated = top if (top >= 4 and top > 3 * below) or (values[-1] in (255, 65535) and levels is not None) else 0
    if saturated:
        notes.append(f"{top:,} pixels ({top / len(values):.1%}) are saturated, and count as at least {ceiling:.4g}.")
        intervals = None if intervals is None else intervals[:-1]
    return Observations(amplitudes, saturated, ceiling if saturated else math.inf, intervals, tuple(notes))
