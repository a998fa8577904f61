"""Heights above the ellipsoid, from a DEM and the geoid that it counts from."""

from dataclasses import dataclass

import numpy as np
import pyproj
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.locating import crs_of, is_map
from ..geometry.units import metres_in
from ..image.patches import survey
from ..image.scene import Scene
from .mesh import Mesh, Nodes, between_nodes

_LOWEST = -1000  # metres; any lower value stands for a void
_HIGHEST = 9000  # likewise, any higher
_LARGEST_GEOID = 120  # metres from the ellipsoid


@dataclass(frozen=True, eq=False)
class Terrain:
    dem: Scene
    geoid: Scene | float | None = None
    flattens: bool = False
    """Whether the brightness of its slopes is to be taken out."""

    def __post_init__(self) -> None:
        for each, what in ((self.dem, "DEM"), (self.geoid, "geoid")):
            if isinstance(each, Scene) and not (
                is_map(each.georeference) and each.ndim == 2 and each.dtype.kind != "c"
            ):
                raise ValueError(f"The {what} {each.name} is not a map of heights: it needs a CRS and a transform.")
        if isinstance(self.geoid, float) and not abs(self.geoid) <= _LARGEST_GEOID:
            raise ValueError(
                f"A geoid lies within {_LARGEST_GEOID} m of the ellipsoid, so {self.geoid:g} cannot be its height."
            )

    @property
    def datum(self) -> str:
        """Says what the DEM's heights are taken to count from."""
        if isinstance(self.geoid, Scene):
            return f"the geoid in {self.geoid.name}"
        return f"a datum {self.geoid:g} m above the WGS 84 ellipsoid" if self.geoid else "the WGS 84 ellipsoid"

    @property
    def warning(self) -> str | None:
        crs = self._crs
        is_ellipsoidal = len(crs.axis_info) == 3 and not crs.is_compound
        if self.geoid is not None:
            is_doubled = is_ellipsoidal and self.geoid != 0
            return (
                f"{self.dem.name} says that its heights are above the ellipsoid, yet a geoid is added."
                if is_doubled
                else None
            )
        if is_ellipsoidal:
            return None
        said = (
            f"has heights above a geoid ({crs.sub_crs_list[-1].name})"
            if crs.is_compound
            else "names no vertical datum, and most DEMs count from a geoid"
        )
        return (
            f"{self.dem.name} {said}. With no geoid given they are taken as above the ellipsoid, which can move the "
            "image by up to 150 m. Give the geoid: egm96 (3 MB) or egm2008 (80 MB), which is then downloaded; "
            "a grid; its height in metres; or 0 if there is none."
        )

    def heights(self, nodes: Nodes, longitude: Array, latitude: Array) -> Array:
        """Return the height of each pixel, or NaN, given the places of the nodes."""
        if (mesh := Mesh.of(nodes, [np.array(self.dem.pixel_at(longitude, latitude))], self.dem.shape)) is None:
            return np.full(nodes.shape, np.nan, np.float32)
        heights = mesh.resampled(self._metres(self.dem[mesh.source]))
        if isinstance(self.geoid, Scene):
            return heights + between_nodes(nodes, self._geoid_at(longitude, latitude).astype(np.float32))
        return heights + np.float32(self.geoid or 0)

    def share_of_voids(self, longitude: Array, latitude: Array) -> float:
        """Return about how much of the DEM has no height, within the bounds of some places."""
        window = window_around(np.array(self.dem.pixel_at(longitude, latitude)), self.dem.shape)
        return float(np.isnan(self._metres(survey(self.dem.crop(*window, lazy=True).data))).mean()) if window else 0.0

    def range_within(self, longitude: Array, latitude: Array) -> tuple[float, float] | None:
        """Return about the least and the greatest height within the bounds of some places, if the DEM has any."""
        window = window_around(np.array(self.dem.pixel_at(longitude, latitude)), self.dem.shape)
        if (
            window is None
            or not np.isfinite(sample := self._metres(survey(self.dem.crop(*window, lazy=True).data))).any()
        ):
            return None
        geoid = self._geoid_at(longitude, latitude) if isinstance(self.geoid, Scene) else np.array(self.geoid or 0)
        return float(np.nanmin(sample) + geoid.min()), float(np.nanmax(sample) + geoid.max())

    @property
    def _crs(self) -> pyproj.CRS:
        assert self.dem.georeference is not None
        return crs_of(self.dem.georeference.crs)  # type: ignore[return-value]

    def _metres(self, stored: Array) -> Array:
        axes = self._crs.axis_info
        if len(axes) > 2:
            unit = axes[2].unit_conversion_factor
        elif (unit := metres_in(self.dem.unit or "m") or 0) == 0:
            raise ValueError(
                f"The DEM {self.dem.name} is in {self.dem.unit!r}, which is no known length. Check the file."
            )
        values = stored.astype(np.float32) * np.float32(unit)
        return np.where((values > _LOWEST) & (values < _HIGHEST), values, np.nan)

    def _geoid_at(self, longitude: Array, latitude: Array) -> Array:
        """It is smooth, so beyond the grid's edge its nearest value serves."""
        assert isinstance(self.geoid, Scene)
        pixels = np.array(self.geoid.pixel_at(longitude, latitude))
        corner = np.clip(np.nan_to_num(pixels).reshape(2, -1).T, 0, np.subtract(self.geoid.shape, 1))
        window = window_around(corner.T, self.geoid.shape)
        assert window is not None
        values = self.geoid[window].astype(float)
        found = ndimage.map_coordinates(values, (corner - [axis.start for axis in window]).T, order=1, mode="nearest")
        return found.reshape(np.shape(longitude))

    def check_geoid(self, longitude: Array, latitude: Array) -> None:
        if not isinstance(self.geoid, Scene):
            return
        if window_around(np.array(self.geoid.pixel_at(longitude, latitude)), self.geoid.shape) is None:
            raise ValueError(
                f"The geoid {self.geoid.name} does not cover the scene. Give another, or its height in metres."
            )
        if not (np.abs(self._geoid_at(longitude, latitude)) <= _LARGEST_GEOID).all():
            raise ValueError(f"{self.geoid.name} has holes here, or values that no geoid has. Check the file.")


def window_around(pixels: Array, shape: tuple[int, ...]) -> tuple[slice, slice] | None:
    """Return the part of an image within the bounds of [(row, column), ...]."""
    pixels = pixels.reshape(2, -1)[:, np.isfinite(pixels).all(0).ravel()]
    if not pixels.size:
        return None
    first, last = (
        np.maximum(np.floor(pixels.min(1)), 0).astype(int),
        np.minimum(np.floor(pixels.max(1)) + 2, shape).astype(int),
    )
    return (slice(first[0], last[0]), slice(first[1], last[1])) if (last > first).all() else None
