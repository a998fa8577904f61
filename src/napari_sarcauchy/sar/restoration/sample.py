"""What is looked at in place of a whole image, so that an image of any size is measured at one cost."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.kernels.median import median_3x3
from ...core.lazy import Pixels
from ...core.tiling import tiles
from ..image.nodata import NoDataError, find_missing
from ..image.patches import SURVEY_SIDE, middle_of, survey
from ..image.scene import Scene, whole_of
from ..image.speckle import Speckle
from ..image.speckle_estimation import estimate_speckle, with_looks
from .planes import Plane, Unit

_DARKEST = 1e-12  # of the typical intensity
_BORNE_OUT = 0.8, 1.25  # measured looks over the metadata's, within which the metadata is believed
_SINGLE_LOOK = 3  # looks; complex data that measures fewer has one


class Zeros(NamedTuple):
    """An image's values at or below zero, which rounding and noise removal leave."""

    share: float
    least: float
    """The least of the other values."""

    @classmethod
    def of(cls, intensity: Array) -> Self:
        return cls(float(np.mean(intensity <= 0)), float(np.min(intensity, where=intensity > 0, initial=1)))

    def lifted(self, intensity: Array, looks: float) -> Array:
        """Turn each into a low value that the speckle could have given there, so that it digs no hole in the result."""
        if intensity.min() >= _DARKEST:
            return intensity
        if (empty := intensity <= 0).any():
            low = float(special.gammaincinv(looks, max(0.6 * self.share, 0.02)) / looks)
            intensity = np.where(empty, low * np.maximum(median_3x3(intensity), self.least), intensity)
        return np.maximum(intensity, _DARKEST)


class Sample:
    """Parts of one plane, in the unit of its typical value. A crop is measured on the image that it was cut from.

    ``target`` is the domain of the result. A plane with no valid pixel raises ``NoDataError``.
    """

    def __init__(self, scene: Scene, target: str) -> None:
        self.scene = scene
        own, whole = _Surveyed.of(scene.data, scene.domain), whole_of(scene)[0]
        if own.missing.all():  # a survey can miss a small island of data
            own = _fullest_window(scene.data, scene.domain)
        surveyed = own if whole is scene.data else _Surveyed.of(whole, scene.domain)
        self._own, self._whole = own, own if surveyed.missing.all() else surveyed
        self.unit = Unit.of(self._whole.values, self._whole.missing, scene.domain, target)
        self.spread: Array = self.unit.plane(self._whole.values, missing=self._whole.missing).with_nan()
        """Values from all over the whole image, with NaN for no-data."""

    @cached_property
    def middle(self) -> Plane:
        """One unbroken window of the whole image, with its no-data filled."""
        window = middle_of(self._whole.image)
        corner = window[0].start, window[1].start
        return self.unit.plane(np.asarray(self._whole.image[window]), corner).fill()

    @cached_property
    def own(self) -> Plane:
        """Values from all over the scene itself, though it be a crop, with their no-data filled."""
        return self.unit.plane(self._own.values, missing=self._own.missing).fill()

    @property
    def is_all(self) -> bool:
        """Whether ``own`` is the scene, with nothing left out."""
        return self._own.values.shape == self.scene.shape

    @cached_property
    def found(self) -> Speckle:
        """The speckle, as the values alone tell it."""
        return estimate_speckle(self.spread)

    def speckle(self, looks: float | None, correlation: float | None = None) -> Speckle:
        """Return the speckle, with whatever the user or the metadata tells of it."""
        speckle = self.found if looks is None else with_looks(self.found, looks)
        if looks is None and (nominal := self._nominal_looks()):
            speckle = replace(speckle, looks=nominal, doubt=None)
        if correlation is not None:
            speckle = Speckle(speckle.looks, (correlation, correlation), doubt=speckle.doubt)
        return speckle

    def _nominal_looks(self) -> float | None:
        """Metadata outlives filtering and resampling, so it counts only where the image bears it out."""
        if self.scene.domain == "complex":  # at one look, zeros and texture blur the measurement most
            return 1.0 if self.found.looks < _SINGLE_LOOK else None
        nominal = self.scene.looks
        return nominal if nominal and _BORNE_OUT[0] < self.found.looks / nominal < _BORNE_OUT[1] else None


class _Surveyed(NamedTuple):
    image: Pixels
    values: Array
    missing: Array

    @classmethod
    def of(cls, image: Pixels, domain: str) -> Self:
        values = survey(image)
        return cls(image, values, find_missing(values, domain))


def _fullest_window(image: Pixels, domain: str) -> _Surveyed:
    windows = (_Surveyed.of(np.asarray(image[tile.own]), domain) for tile in tiles(image.shape, SURVEY_SIDE, 0))
    fullest = max(windows, key=lambda each: np.count_nonzero(~each.missing & (each.values != 0)))
    if fullest.missing.all():
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data. Choose another region.")
    return fullest
