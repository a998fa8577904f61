"""A scene's level at pixels, along a path and over a region."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..image.measured import measured
from ..image.radiometry import PLAIN, floating, to_intensity
from ..image.scene import Scene

MOST_SAMPLES = 600
"""Along a path; about the pixels across a plot of it."""

_LARGEST_READ = 40_000  # pixels around neighbouring samples that are read at once


class RegionLevels(NamedTuple):
    pixels: int
    mean: float
    """In dB, that of the mean intensity. A plain band's figures are of its own values."""
    deviation: float
    """The standard deviation of the values in dB."""
    looks: float
    """The square of the mean intensity over its variance."""


def decibels_at(scene: Scene, pixels: Array) -> Array:
    """Return the level of the pixels nearest to [point, (row, column)], or NaN where they have none."""
    nearest = np.floor(pixels + 0.5).astype(int)
    inside = np.flatnonzero(((nearest >= 0) & (nearest < scene.shape)).all(1))
    levels = np.full(len(pixels), np.nan)
    for group in _groups(nearest, inside):
        first, last = nearest[group].min(0), nearest[group].max(0) + 1
        values = scene[first[0] : last[0], first[1] : last[1]][*(nearest[group] - first).T]
        levels[group] = _decibels(values, scene.domain)
        if scene.domain == "db" and (values == 0).any():  # a region of zeros is no-data, and only its surroundings tell
            around = measured(scene)[first[0] : last[0], first[1] : last[1]]
            levels[group[np.isnan(around[*(nearest[group] - first).T])]] = np.nan
    return levels


def profile_along(scene: Scene, samples: Array) -> Work[Array]:
    """Return ``decibels_at`` many samples. It reads down the rows, as a zip needs, and can be stopped on the way."""
    levels, order = np.empty(len(samples)), np.argsort(samples[:, 0], kind="stable")
    for start in range(0, len(order), 32):
        yield Progress("Measuring", start / len(order))
        levels[order[start : start + 32]] = decibels_at(scene, samples[order[start : start + 32]])
    return levels


def region_levels(values: Array, domain: str) -> RegionLevels:
    """``values`` are a region's, with NaN for no-data."""
    values = floating(values[np.isfinite(values)])
    if not values.size:
        return RegionLevels(0, math.nan, math.nan, math.nan)
    if domain == PLAIN:
        return RegionLevels(values.size, float(values.mean(dtype=float)), float(values.std(dtype=float)), math.nan)
    intensity, levels = to_intensity(values, domain).astype(float), _decibels(values, domain)
    mean, variance = intensity.mean(), intensity.var()
    deviation = float(np.nanstd(levels)) if np.isfinite(levels).any() else math.nan
    return RegionLevels(
        values.size, float(_decibels(mean, "intensity")), deviation, mean**2 / variance if variance else math.inf
    )


def _decibels(values: Array, domain: str) -> Array:
    if domain in ("db", PLAIN):
        return values
    intensity = to_intensity(values, domain)
    return 10 * np.log10(np.where(intensity > 0, intensity, np.nan))


def _groups(pixels: Array, indices: Array) -> Iterator[Array]:
    if len(indices) > 1 and np.prod(np.ptp(pixels[indices], axis=0) + 1.0) > _LARGEST_READ:
        for half in np.array_split(indices, 2):
            yield from _groups(pixels, half)
    elif len(indices):
        yield indices
