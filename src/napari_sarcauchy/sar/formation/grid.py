"""What an aperture resolves and covers, and the grids that follow from it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.arrays import Array
from ..geometry.frames import geodetic
from ..geometry.georeference import ControlPoint, Georeference
from .history import PhaseHistory

_PIXELS_PER_CELL = 1.5
_SEAM = 0.025  # of the unambiguous extent, on each side of its edge
_LARGEST_DEFAULT = 2001  # pixels a side
_SURROUNDINGS = 400  # pixels solved for beyond each edge, at most; by then sidelobes have fallen 60 dB


@dataclass(frozen=True, eq=False)
class Coverage:
    resolution: float
    """m: the finer of those along x and along y."""
    cycles: Array
    """[(range, cross-range), (x, y)]: how many times a metre the scene repeats as a ghost, at mid-aperture."""

    @classmethod
    def of(cls, history: PhaseHistory) -> Self:
        wavenumbers = history.wavenumbers
        look = history.antenna[:, :2] / np.linalg.norm(history.antenna, axis=1, keepdims=True)
        corners = np.concatenate([look * edge[:, None] for edge in (wavenumbers.min(1), wavenumbers.max(1))])
        band = np.ptp(corners, axis=0).max()
        if band == 0:
            raise ValueError("One pulse at one frequency resolves nothing. Use a wider azimuth span or band.")
        ground, angles = np.hypot(*look.T).mean(), np.radians(history.azimuths)
        steps = np.array([_usual_step(wavenumbers[0]), _usual_step(angles) * wavenumbers[0].mean()]) * ground
        steps[steps == 0] = steps.max() or band
        if np.ptp(angles) > 1:  # the directions of range and cross-range change places
            return cls(2 * math.pi / band, np.eye(2) * steps.max() / (2 * math.pi))
        middle = (angles.min() + angles.max()) / 2
        directions = np.array([[math.cos(middle), math.sin(middle)], [-math.sin(middle), math.cos(middle)]])
        return cls(2 * math.pi / band, directions * steps[:, None] / (2 * math.pi))

    @property
    def extent(self) -> Array:
        """m along y and along x, through the origin, that are clear of the seam."""
        return (1 - 2 * _SEAM) / np.hypot(*self.cycles)[::-1]

    @property
    def reach(self) -> Array:
        """m from the origin along y and along x, to the far side of the seam at its corners."""
        return (0.5 + _SEAM) * np.abs(np.linalg.inv(self.cycles)).sum(1)[::-1]

    @property
    def spacing(self) -> float:
        exact = self.resolution / _PIXELS_PER_CELL
        digit = 10.0 ** (math.floor(math.log10(exact)) - 1)
        return round(math.floor(exact / digit) * digit, 12)


@dataclass(frozen=True)
class Grid:
    """Its pixel (rows // 2, columns // 2) is at the ``centre``. Columns run along +x, and rows along −y."""

    shape: tuple[int, int]
    spacing: float
    centre: tuple[float, float] = (0.0, 0.0)
    """(x, y), in metres."""
    height: float = 0.0

    @classmethod
    def covering(cls, coverage: Coverage, spacing: float) -> Self:
        rows, columns = (min(int(extent / spacing - 1) | 1, _LARGEST_DEFAULT) for extent in coverage.extent)
        return cls((max(rows, 3), max(columns, 3)), spacing)

    @property
    def axes(self) -> tuple[Array, Array]:
        """The x of each column, and the y of each row."""
        down, x = ((np.arange(side) - side // 2) * self.spacing for side in self.shape)
        return self.centre[0] + x, self.centre[1] - down

    def surrounded(self, coverage: Coverage) -> tuple[Array, Array, Array, tuple[slice, ...]]:
        """Carry the axes on, in steps near the resolution, until they hold the whole unambiguous scene.

        Returns x and y, a gain for each pixel, and where the grid's own pixels lie. Their gain is 1. Elsewhere it
        evens out the pixels' areas, and fades where opposite edges are each other's ghosts, which keeps the
        operator's norm low and so the solver's steps long.
        """
        step = min(coverage.resolution / 1.15, 8 * self.spacing)
        axes, widths, window = [], [], []
        for side, reach, middle in zip(self.shape, coverage.reach, (-self.centre[1], self.centre[0]), strict=True):
            own = middle + (np.arange(side) - side // 2) * self.spacing
            counts = np.clip(
                (reach + np.array([middle, -middle]) - side * self.spacing / 2) / step, 0, _SURROUNDINGS
            ).astype(int)
            before, after = (self.spacing / 2 + (np.arange(count) + 0.5) * step for count in counts)
            axes.append(np.concatenate([own[0] - before[::-1], own, own[-1] + after]))
            widths.append(np.pad(np.ones(side, np.float32), counts, constant_values=step / self.spacing))
            window.append(slice(len(before), len(before) + side))
        x, y = axes[1], -axes[0]
        weight = np.outer(*widths)
        for per_x, per_y in coverage.cycles:
            cycles = np.abs(np.add.outer(y * per_y, x * per_x, dtype=np.float32))
            weight *= np.clip((0.5 + _SEAM - cycles) / (2 * _SEAM), 0, 1)
        weight[*window] = 1
        return x, y, np.sqrt(weight), tuple(window)

    def georeference(self, ground: Array | None) -> Georeference:
        """Return control points if the frame's place on the Earth is known, and else the frame's own metres."""
        x, y = self.axes
        if ground is None:
            half = self.spacing / 2
            return Georeference(None, (self.spacing, 0.0, float(x[0] - half), 0.0, -self.spacing, float(y[0] + half)))
        rows, columns = (sorted({0, side // 2, side - 1}) for side in self.shape)
        return Georeference.from_degrees(
            ControlPoint(
                row + 0.5,
                column + 0.5,
                *geodetic(np.array([1, x[column], y[row]]) @ ground + self.height * np.cross(*ground[1:])).tolist(),
            )
            for row in rows
            for column in columns
        )


def _usual_step(values: Array) -> float:
    """Return the step of a regular sequence from which some values may be missing, and others repeated."""
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 0.02 * np.ptp(values) / len(values)]
    if not len(gaps):
        return 0.0
    return float(np.median(gaps[gaps < 1.5 * np.quantile(gaps, 0.1)]))
