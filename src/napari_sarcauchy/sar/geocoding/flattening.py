"""Terrain flattening, after Small, "Flattening Gamma: Radiometric Terrain Correction for SAR Imagery".

Each facet of the ground offers the radar some area across the beam. These are added up where the image shows them,
and the backscatter is then taken for each unit of that area, and not for each unit of the ellipsoid.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels import kernel
from .mesh import Nodes, between_nodes

_FACETS = 3  # along each side of a map's pixel; with fewer, their pattern would show
_LEAST_AREA = 0.05  # of flat ground's. Below this the radar sees next to nothing, and the result would be noise.


@dataclass(frozen=True, eq=False)
class Slopes:
    """The ground of a tile, and for a ``margin`` around it."""

    nodes: Nodes
    margin: int
    heights: Array
    levels: tuple[float, float]
    """The middle of the heights, and half their span."""
    places: Array
    """[level, (row, column), node, node] in the image, for the lowest, the middle and the highest ground."""
    rise: Array
    """The area that a facet gains across the beam, for each metre that it rises from row to row, and from column
    to column."""
    incidence: float

    def areas(self) -> Array:
        """Return what σ⁰ is divided by. On flat ground it is the cosine of the incidence."""
        inner = (slice(self.margin, -self.margin),) * 2
        # Flat ground beyond the DEM keeps its rim from seeming to lack area.
        heights = self.heights
        if (is_void := np.isnan(heights)).any():
            heights = heights[*ndimage.distance_transform_edt(is_void, return_distances=False, return_indices=True)]
        level = (heights - self.levels[0]) / self.levels[1]
        low, middle, high = self.places
        steps = np.array([[np.nanmedian(np.diff(each, axis=axis)) for axis in (0, 1)] for each in middle])
        steps /= self.nodes.step
        cell = np.maximum(np.hypot(*steps.T), 1)  # the image's pixels, or the map's if those are larger
        rows, columns = (
            (between_nodes(self.nodes, m) + level * between_nodes(self.nodes, (h - lo) / 2)) / size
            + level**2 * between_nodes(self.nodes, (h + lo) / 2 - m) / size
            for lo, m, h, size in zip(low, middle, high, cell, strict=True)
        )
        if not np.isfinite(rows[inner] + columns[inner]).any():
            return np.full(rows[inner].shape, np.nan, np.float32)
        rows, columns = (each - np.floor(np.nanmin(each[inner])) + 2 for each in (rows, columns))
        total = np.zeros([int(np.nanmax(each[inner])) + 4 for each in (rows, columns)])
        flat = math.cos(math.radians(self.incidence))
        _add_facets(total, rows, columns, heights.astype(float), flat, *self.rise)
        total *= abs(np.linalg.det(steps)) / cell.prod() / _FACETS**2
        areas = ndimage.map_coordinates(total, np.nan_to_num([rows[inner], columns[inner]]), np.float32, order=1)
        return np.where(areas > _LEAST_AREA * flat, areas, np.nan)


def rise_of(steps: Array, look: float, incidence: float) -> Array:
    """``steps`` are a map's metres, [(east, north), (row, column)]."""
    away = math.sin(math.radians(look)), math.cos(math.radians(look))
    return np.linalg.solve(steps, away) * math.sin(math.radians(incidence))


@kernel
def _add_facets(
    total: Array, rows: Array, columns: Array, heights: Array, flat: float, down: float, across: float
) -> None:
    """Each facet is shared among the four pixels around its place."""
    for i, j in np.ndindex(len(rows) - 1, rows.shape[1] - 1):
        twist = heights[i + 1, j + 1] - heights[i + 1, j] - heights[i, j + 1] + heights[i, j]
        for a, b in np.ndindex(_FACETS, _FACETS):
            u, v = (a + 0.5) / _FACETS, (b + 0.5) / _FACETS
            weights = (1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v
            row, column = 0.0, 0.0
            for corner in range(4):
                row += weights[corner] * rows[i + corner // 2, j + corner % 2]
                column += weights[corner] * columns[i + corner // 2, j + corner % 2]
            area = flat + down * (heights[i + 1, j] - heights[i, j] + v * twist)
            area += across * (heights[i, j + 1] - heights[i, j] + u * twist)
            if area > 0 and 0 <= row < len(total) - 1 and 0 <= column < total.shape[1] - 1:
                top, left = int(row), int(column)
                below, beside = row - top, column - left
                total[top, left] += area * (1 - below) * (1 - beside)
                total[top, left + 1] += area * (1 - below) * beside
                total[top + 1, left] += area * below * (1 - beside)
                total[top + 1, left + 1] += area * below * beside
