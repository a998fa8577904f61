"""A sensor model, and where an image lies in it. Rows and columns count pixel centres."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from ....core.arrays import Array
from .range_doppler import Burst

_SECANT_STEPS = 30  # at most
_SETTLED = 1e-3  # metres of height that end them
_STEEPEST = 0.9  # metres of ground height for each metre assumed; nearer to 1, the secant's step has no bound


class Model(Protocol):
    """Arrays hold one value for each point. Heights are above the WGS 84 ellipsoid."""

    @property
    def height_source(self) -> str:
        """Says what ``height_at`` gives."""

    def height_at(self, rows: Array, columns: Array) -> Array: ...

    def locate(self, rows: Array, columns: Array, heights: Array) -> Array: ...

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array) -> Array: ...


@dataclass(frozen=True)
class Sensor:
    model: Model
    origin: tuple[float, ...] = (0.0, 0.0)
    steps: tuple[float, ...] = (1.0, 1.0)
    """The product's row and column are origin + steps · the image's."""
    bursts: tuple[Burst, ...] = ()
    """If the product's rows are bursts, one below another, which overlap in the model's timeline."""

    def regridded(self, origin: Sequence[float], factors: Sequence[float]) -> Self:
        first = np.add(self.origin, np.multiply(self.steps, origin))
        return replace(self, origin=tuple(first.tolist()), steps=tuple(np.divide(self.steps, factors).tolist()))

    def in_model(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        rows, columns = self.origin[0] + self.steps[0] * rows, self.origin[1] + self.steps[1] * columns
        if self.bursts:
            number = np.clip(np.searchsorted(self.burst_tops, rows + 0.5, "right") - 1, 0, len(self.bursts) - 1)
            rows = rows + (np.array([burst.line for burst in self.bursts]) - self.burst_tops)[number]
        return rows, columns

    @property
    def burst_tops(self) -> Array:
        """The product's row at which each starts."""
        return np.cumsum([0] + [burst.rows for burst in self.bursts[:-1]])

    def locate(self, rows: Array, columns: Array, heights: Array | None = None) -> Array:
        """Return [(longitude, latitude, height), point]. With no ``heights``, the model's own are taken."""
        rows, columns = self.in_model(rows, columns)
        heights = self.model.height_at(rows, columns) if heights is None else heights
        return np.array([*self.model.locate(rows, columns, heights), heights])

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array | None, shape: tuple[int, ...]) -> Array:
        """Return [(row, column), point]. Of two bursts that show a place, one with data in the image is preferred."""
        if heights is None:
            rows, columns = self._on_own_ground(longitude, latitude)
        else:
            rows, columns = self.model.pixel_at(longitude, latitude, heights)
        if self.bursts:
            line, length, top, bottom = np.transpose(self.bursts)[:4, :, None]
            within, tops = rows - line, self.burst_tops[:, None]
            shown = (tops + within - self.origin[0]) / self.steps[0]
            is_shown = (within >= -0.5) & (within < length - 0.5) & (shown >= -0.5) & (shown < shape[-2] - 0.5)
            depth = np.minimum(within - top, bottom - 1 - within) + length * is_shown
            rows = np.take_along_axis(tops + within, np.nan_to_num(depth).argmax(0)[None], 0)[0]
        return np.array([(rows - self.origin[0]) / self.steps[0], (columns - self.origin[1]) / self.steps[1]])

    def _on_own_ground(self, longitude: Array, latitude: Array) -> Array:
        """The model's heights are by pixel, and the pixel depends on the height."""
        heights = self.model.height_at(np.zeros(len(longitude)), np.zeros(len(longitude)))
        before: tuple[Array, Array | None] = heights, None
        for _ in range(_SECANT_STEPS):
            pixels = self.model.pixel_at(longitude, latitude, heights)
            ground = self.model.height_at(pixels[0], pixels[1])
            if not (np.abs(ground - heights) > _SETTLED).any():
                break
            slope = (
                0
                if before[1] is None
                else (ground - before[1]) / np.where(heights == before[0], 1, heights - before[0])
            )
            before, heights = (heights, ground), heights + (ground - heights) / (1 - np.minimum(slope, _STEEPEST))
        return pixels
