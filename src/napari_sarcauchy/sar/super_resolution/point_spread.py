"""Finding the point spread function, on each axis apart, from whatever the image offers."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage, optimize

from ...core.arrays import Array
from ..geometry.bearings import Point, as_point
from ..image.degradation import gaussian_psf
from ..image.scene import Scene
from ..image.speckle import Speckle
from ..restoration import Sample
from .blur_statistics import blur_of

SOURCES = {
    "given": "as given",
    "paper": "the paper's",
    "metadata": "from the product's bandwidth and window",
    "speckle": "from the speckle's spectrum",
    "points": "from isolated bright points",
    "statistics": "from the image's own statistics",
    "assumed": "assumed, since the image tells nothing",
}

_LEAST = 0.35  # coarse pixels. Assuming too little blur gains less, but assuming too much does harm.
_SHARPEST = 0.2  # coarse pixels, below which the statistics are not believed
_UNDONE = 0.75  # of the radar's own response. It is not quite Gaussian, and passes nothing beyond its band.
_HALF_POWER = 2.355  # a Gaussian's full width at half its height, in σ
_UNCHANGED = "despeckle", "despeckle_series", "remove_thermal_noise", "join_bursts"  # jobs that keep the response
_REACH = 5  # pixels around a point, which are fitted
_BRIGHT = 25  # the height that a point needs, in spreads of what lies around it
_FEWEST_POINTS = 3  # that must agree on the width
_MOST_POINTS = 40  # of the brightest, that are tried
_FIT = 0.04  # of its height: the misfit that a point may have

Widths = tuple[float, float]
"""σ down and across."""


class Blur(NamedTuple):
    widths: Widths | None
    """Of a Gaussian, in fine pixels."""
    source: str
    array: Array | None = None
    """The point spread function itself, unless it is that whole Gaussian."""

    @classmethod
    def of_paper(cls, factor: int) -> Self:
        return cls((float(factor), float(factor)), "paper", gaussian_psf(factor, 2 * factor + 1))

    @property
    def psf(self) -> Array:
        if self.array is not None:
            return self.array
        assert self.widths
        return np.outer(*(gaussian_psf(each).sum(0) for each in self.widths))

    @property
    def chosen(self) -> dict[str, object]:
        widths = {"blur": self.widths[0], "blur_across": self.widths[1]} if self.widths else {}
        return {**widths, "psf_source": self.source}


def _stated_in(scene: Scene) -> tuple[Widths, str] | None:
    """Return the radar's response, in coarse pixels, and its source, if the metadata or the provenance tells it."""
    if scene.resolution and scene.spacing and all(each["job"] in _UNCHANGED for each in scene.provenance):
        return as_point(np.divide(scene.resolution, scene.spacing) / _HALF_POWER), "metadata"
    last = scene.provenance[-1] if scene.provenance else {}
    if last.get("job") in _UNCHANGED and (correlation := last["chosen"].get("correlation")):
        return _of_speckle(correlation)
    return None


def _of_speckle(correlation: Sequence[float]) -> tuple[Widths, str]:
    """A Gaussian response in intensity correlates neighbours by exp(−1 / 4σ²)."""
    return as_point([(-4 * math.log(each)) ** -0.5 if each else 0 for each in correlation]), "speckle"


def found_in(sample: Sample, factor: int, speckle: Speckle | None) -> Blur:
    if response := _stated_in(sample.scene) or (speckle and _of_speckle(speckle.correlation)):
        widths, source = response
        return Blur(as_point(factor * np.maximum(np.multiply(widths, _UNDONE), _LEAST)), source)
    values = sample.middle.with_nan()
    if points := _of_points(values):
        return Blur(as_point(factor * np.array(points)), "points")
    if likeliest := blur_of(values, factor):
        return Blur(as_point(np.maximum(likeliest, _SHARPEST * factor)), "statistics")
    return Blur((_LEAST * factor,) * 2, "assumed")


def _of_points(image: Array) -> Widths | None:
    """Targets have sizes of their own, so the points must agree."""
    values = np.nan_to_num(image, nan=np.nanmin(image))
    peaks = np.argwhere(
        (values == ndimage.maximum_filter(values, 2 * _REACH + 1)) & (values > np.quantile(values, 0.98))
    )
    peaks = peaks[np.argsort(-values[*peaks.T])[:_MOST_POINTS]]
    widths = [found for peak in peaks if (found := _fitted(image, peak, strict=True))]
    if len(widths) < _FEWEST_POINTS:
        return None
    low, high = np.quantile(widths, [0.25, 0.75], 0)
    return as_point(np.median(widths, 0)) if (high < 1.15 * low).all() else None


def at_point(intensity: Array, place: Point) -> Widths:
    """Return σ, in the image's own pixels, of the brightest point near a place."""
    first = np.maximum(np.rint(place).astype(int) - 3, 0)
    near = np.nan_to_num(intensity[first[0] : first[0] + 7, first[1] : first[1] + 7])
    if not near.size or not (
        found := _fitted(intensity, first + np.unravel_index(near.argmax(), near.shape), strict=False)
    ):
        raise ValueError("There is no lone bright point there. Pick one that stands clear of its surroundings.")
    return found


def _fitted(image: Array, peak: Array, strict: bool) -> Widths | None:
    window = image[tuple(slice(max(at - _REACH, 0), at + _REACH + 1) for at in peak)].astype(float)
    if window.shape != (2 * _REACH + 1,) * 2 or not np.isfinite(window).all():
        return None
    rim = np.concatenate([window[0], window[-1], window[:, 0], window[:, -1]])
    height = window[_REACH, _REACH] - np.median(rim)
    if not height > (_BRIGHT if strict else 5) * rim.std() or (window == window.max()).sum() > 2:  # or it is clipped
        return None
    window, offsets = (window - np.median(rim)) / height, np.arange(-_REACH, _REACH + 1)

    def misfit(unknowns: Array) -> Array:
        down, across = np.exp(-0.5 * ((offsets - unknowns[:2, None]) / unknowns[2:4, None]) ** 2)
        return (unknowns[4] * np.outer(down, across) - window).ravel()

    fit = optimize.least_squares(misfit, [0, 0, 0.7, 0.7, 1], bounds=([-1, -1, 0.25, 0.25, 0.5], [1, 1, 3, 3, 4]))
    return as_point(fit.x[2:4]) if np.abs(fit.fun).max() < _FIT * (1 if strict else 8) else None
