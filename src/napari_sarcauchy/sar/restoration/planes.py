"""From stored values to the plane that a method sees, and from its result back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.arrays import Array
from ...core.progress import Work, part
from ...core.tiling import Window
from ..image.nodata import fill_missing, find_missing
from ..image.radiometry import floating, from_intensity, to_intensity

_UNDERSHOOT = 1e-4  # of the typical intensity: what stands in dB for interpolation that fell below zero
_BRIGHTEST = 1e12  # times the typical intensity; beyond it single precision overflows in the solvers
_ENOUGH = 50_000  # values, for their median


@dataclass(frozen=True, eq=False)
class Plane:
    """One image as a method sees it."""

    values: Array
    """Single-precision intensity, or complex values for a method that asks for them; of typical size 1."""
    missing: Array | None
    """The pixels that were no-data."""
    corner: tuple[int, int] = (0, 0)
    """Where it starts in the whole image."""

    @property
    def window(self) -> Window:
        return tuple(slice(at, at + side) for at, side in zip(self.corner, self.values.shape, strict=True))

    @property
    def valid(self) -> Array:
        return np.ones(self.values.shape, bool) if self.missing is None else ~self.missing

    def with_nan(self) -> Array:
        """Return the values with NaN for no-data."""
        return self.values if self.missing is None else np.where(self.missing, np.nan, self.values)

    def fill(self) -> Self:
        """Fill the no-data in place, so that it does not bias its neighbours."""
        if self.missing is not None and not self.missing.all():
            fill_missing(self.values, self.missing)
        return self


@dataclass(frozen=True)
class Unit:
    """How an image's stored values are related to a method's."""

    source: str
    """The domain of the stored values."""
    target: str
    """That of the result. If it is complex, the method is given complex values."""
    scale: float = 1.0
    """The median magnitude, which a method sees as 1."""

    @classmethod
    def of(cls, stored: Array, missing: Array, source: str, target: str) -> Self:
        valid = stored[~missing][:: max(stored.size // _ENOUGH, 1) | 1]
        sizes = np.abs(cls(source, target)._unscaled(valid))
        return cls(source, target, float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0)

    def plane(self, stored: Array, corner: tuple[int, int] = (0, 0), missing: Array | None = None) -> Plane:
        """Return stored values as a plane, with zeros for no-data. ``missing`` saves finding that again."""
        missing = find_missing(stored, self.source) if missing is None else missing
        has_holes = bool(missing.any())
        values = self._unscaled(stored)
        values = (np.where(missing, 0, values) if has_holes else values) / self.scale
        if self.target == "complex":
            values = np.ascontiguousarray(values, np.complex64)
        else:
            values = np.ascontiguousarray(np.clip(values, -_BRIGHTEST, _BRIGHTEST, out=values), np.float32)
        return Plane(values, missing if has_holes else None, corner)

    def stored(self, result: Array) -> Array:
        """Return a method's result in the target domain."""
        if self.target == "complex":
            return result * self.scale
        if self.target == "db":
            result = np.where(result <= 0, _UNDERSHOOT, result)
        return from_intensity(result * self.scale, self.target)

    def _unscaled(self, stored: Array) -> Array:
        return floating(stored) if self.target == "complex" else to_intensity(stored, self.source)


def restoring(
    stored: Array, corner: tuple[int, int], unit: Unit, method: Callable[[Plane], Work[Array]], factor: int = 1
) -> Work[Array]:
    """Run a method on stored values, and return its result in their unit. No-data keeps its own marks."""
    plane, precision = unit.plane(stored, corner), floating(stored[:1, :1]).real.dtype
    if plane.missing is not None:
        # Each fine pixel follows the coarse one that it is nearest to.
        nearest = np.ix_(
            *(np.minimum((np.arange(side * factor) + (factor - 1) // 2) // factor, side - 1) for side in stored.shape)
        )
        holes = plane.missing[nearest]
        marks = stored[nearest][holes]
        if unit.source == "complex" and unit.target != "complex":
            marks = np.abs(marks)

    def finished(result: Array) -> Array:
        result = unit.stored(result.astype(np.result_type(result, precision), copy=False))
        if plane.missing is not None:
            result[holes] = marks
        return result

    if not plane.values.any():
        return finished(np.zeros([side * factor for side in stored.shape], plane.values.dtype))
    return finished((yield from part(method(plane.fill()), (0, 1), finished)))
