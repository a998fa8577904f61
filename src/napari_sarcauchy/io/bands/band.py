"""A band as a reader finds it: its stored numbers, and what the file says of them."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.image.radiometry import floating


@dataclass(frozen=True, eq=False)
class Band:
    stored: Any
    """An array or a lazy image."""
    name: str
    """The scene's."""
    _: KW_ONLY
    label: str = ""
    """What the file calls it, from which its meaning is read."""
    about: str = ""
    """Any longer description, which counts where the label says nothing."""
    unit: str = ""
    domain: str | None = None
    """If the format itself tells."""
    scale: float = 1.0
    offset: float = 0.0
    fills: tuple[float, ...] = ()
    """Stored numbers that stand for no-data."""
    valid_range: tuple[float, float] = (-math.inf, math.inf)
    """Likewise, those outside this."""
    logarithmic: bool = False
    """Whether scale and offset give the common logarithm of the value."""
    mask: Any = None
    """An image that is false where there is no data."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Any other fields of the scene."""

    def knowing(self, **details: Any) -> Self:
        """Return the band with these details, where they are known."""
        return replace(
            self, details={**self.details, **{key: each for key, each in details.items() if each is not None}}
        )

    def noting(self, *notes: str | None) -> Self:
        """Return the band with these notes after its own."""
        return self.knowing(notes=(*self.details.get("notes", ()), *filter(None, notes)) or None)

    @property
    def is_scaled(self) -> bool:
        return (self.scale, self.offset, self.logarithmic) != (1, 0, False)

    @cached_property
    def values(self) -> Any:
        """What the stored numbers stand for, with NaN for no-data."""
        # Dark complex speckle rounds to zero, so there the jobs tell data from no-data by the pattern.
        fills = [fill for fill in self.fills if fill == fill and (fill or self.stored.dtype.kind != "c")]
        is_bounded = np.isfinite(self.valid_range).any()
        if not (fills or self.is_scaled or is_bounded or self.mask is not None):
            return self.stored

        def read(*window: slice) -> Array:
            stored = np.asarray(self.stored[window])
            values = floating(stored) * self.scale + self.offset if self.is_scaled else floating(stored)
            values = 10.0**values if self.logarithmic else values
            missing = np.zeros(stored.shape, bool) if self.mask is None else np.logical_not(self.mask[window])
            with np.errstate(over="ignore"):
                for fill in fills:
                    missing |= stored.real == fill
                if is_bounded:
                    missing |= (stored < self.valid_range[0]) | (stored > self.valid_range[1])
            return np.where(missing, np.nan, values)

        return LazyImage(self.stored.shape, floating(np.zeros(1, self.stored.dtype)).dtype, read)


def band_of(stored: Any, domain: str | None, name: str, **details: Any) -> Band:
    """Return a band whose numbers are its values. No ``domain`` means that the format does not tell."""
    return Band(stored, name, domain=domain, details=details)
