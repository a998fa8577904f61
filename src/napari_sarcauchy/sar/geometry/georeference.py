"""Where an image's pixels lie on the Earth."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from .rpcs import Rpcs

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
    """An affine map, or else RPCs, or else control points.

    As in GDAL, the map and the points count from the first pixel's outer corner.
    """

    crs: str | None = None
    """Well-known text."""
    transform: tuple[float, ...] | None = None
    """(a, b, c, d, e, f), where x = a·column + b·row + c and y = d·column + e·row + f."""
    control_points: tuple[ControlPoint, ...] = ()
    rpcs: Rpcs | None = None

    @classmethod
    def from_degrees(cls, points: Iterable[ControlPoint]) -> Self:
        """Return the georeference of control points whose x and y are WGS 84 longitude and latitude."""
        return cls(DEGREES, None, tuple(points))

    def regridded(self, origin: tuple[int, int] = (0, 0), factor: float = 1) -> Self:
        """Describe a grid ``factor`` times as fine, whose first pixel is centred on pixel ``origin``."""
        top, left = (start + 0.5 - 0.5 / factor for start in origin)
        transform = None
        if self.transform:
            a, b, c, d, e, f = self.transform
            transform = (a / factor, b / factor, c + a * left + b * top)
            transform += (d / factor, e / factor, f + d * left + e * top)  # type: ignore[assignment]
        points = tuple(
            point._replace(row=(point.row - top) * factor, column=(point.column - left) * factor)
            for point in self.control_points
        )
        rpcs = self.rpcs and self.rpcs.regridded(origin, factor)
        return replace(self, transform=transform, control_points=points, rpcs=rpcs)
