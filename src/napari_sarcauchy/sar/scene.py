"""An image, with what is known about it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..core.arrays import Array
from .georeference import Georeference
from .radar import Radar
from .radiometry import DOMAINS


@dataclass(frozen=True, eq=False)
class Scene:
    """One band of a SAR image. ``np.asarray`` gives its values; no-data is NaN, or a region of zeros."""

    data: Any = field(repr=False)
    """[row, column], or a stack of such planes."""
    domain: str
    """What the values are: "intensity", "amplitude", "db" or "complex"."""
    _: KW_ONLY
    name: str = "scene"
    domain_guessed: bool = False
    """True if nothing but the values themselves told the domain."""
    nodata: float | None = None
    """The value that stood for no-data in the file."""
    georeference: Georeference | None = field(default=None, repr=False)
    spacing: tuple[float, float] | None = None
    """Metres from row to row and from column to column."""
    radar: Radar | None = field(default=None, repr=False)
    provenance: tuple[Mapping[str, Any], ...] = field(default=(), repr=False)
    """A record for each job that led to this scene, oldest first: its settings, and the values it chose."""

    def __post_init__(self) -> None:
        if self.domain not in DOMAINS:
            raise ValueError(f"domain must be one of {', '.join(map(repr, DOMAINS))}, not {self.domain!r}.")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype, copy=copy)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.shape)

    def regridded(self, data: Array, factor: float) -> Self:
        """Return the scene with new values, on a grid ``factor`` times as fine with the same first pixel."""
        place = self.georeference and self.georeference.regridded(factor=factor)
        spacing = self.spacing and (self.spacing[0] / factor, self.spacing[1] / factor)
        return replace(self, data=data, georeference=place, spacing=spacing)

    def crop(self, rows: slice, columns: slice) -> Self:
        """Return a window of the scene, georeferenced to match."""
        (top, _, down), (left, _, across) = rows.indices(self.shape[-2]), columns.indices(self.shape[-1])
        if (down, across) != (1, 1):
            raise ValueError("A crop takes every pixel in its window. Use slices with no step.")
        place = self.georeference and self.georeference.regridded((top, left))
        return replace(self, data=self.data[..., rows, columns], georeference=place)
