"""Where an image's pixels lie on the Earth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from .sensors import Rpcs, Sensor, Track

DEGREES = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)


class ControlPoint(NamedTuple):
    row: float
    column: float
    x: float
    y: float
    z: float = 0.0


@dataclass(frozen=True)
class Georeference:
    """An affine map, or else a sensor model, or else RPCs, or else control points.

    As in GDAL, the map and the points count from the first pixel's outer corner.
    """

    crs: str | None = None
    """Well-known text."""
    transform: tuple[float, ...] | None = None
    """(a, b, c, d, e, f), where x = a·column + b·row + c and y = d·column + e·row + f."""
    control_points: tuple[ControlPoint, ...] = ()
    rpcs: Rpcs | None = None
    sensor: Sensor | None = field(default=None, repr=False)
    track: Track | None = field(default=None, repr=False)
    """From where each place was seen."""
    heading: float | None = None
    """Of the flight, in degrees from north, where a map records no more than that."""

    @classmethod
    def from_degrees(cls, points: Iterable[ControlPoint]) -> Self:
        """Return the georeference of control points whose x and y are WGS 84 longitude and latitude."""
        return cls(DEGREES, None, tuple(points))

    def regridded(self, origin: Sequence[float] = (0, 0), factor: float | Sequence[float] = 1) -> Self:
        """Describe a grid ``factor`` times as fine, whose first pixel is centred on pixel ``origin``.

        Two factors are for the rows and for the columns.
        """
        down, across = factors = np.broadcast_to(factor, 2).tolist()
        top, left = origin[0] + 0.5 - 0.5 / down, origin[1] + 0.5 - 0.5 / across
        transform = None
        if self.transform:
            a, b, c, d, e, f = self.transform
            transform = a / across, b / down, c + a * left + b * top, d / across, e / down, f + d * left + e * top
        points = tuple(
            point._replace(row=(point.row - top) * down, column=(point.column - left) * across)
            for point in self.control_points
        )
        rpcs = self.rpcs and self.rpcs.regridded(origin, factors)
        sensor = self.sensor and self.sensor.regridded(origin, factors)
        return replace(self, transform=transform, control_points=points, rpcs=rpcs, sensor=sensor)
