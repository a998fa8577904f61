"""The settings of geocoding."""

from dataclasses import dataclass

from ...core.settings import Settings, setting
from ..image.scene import Scene


@dataclass(frozen=True, kw_only=True)
class GeocodeSettings(Settings):
    crs: str | None = setting(None, "CRS", "Of the map, such as EPSG:3035. Auto is the local UTM zone.", kind=str)
    spacing: float | None = setting(
        None,
        "Pixel size",
        "In the CRS's unit. On a grid of degrees, 0.1 and more is metres. Auto is the image's own.",
        limits=(1e-9, 1e7),
    )
    dem: str | Scene | None = setting(
        None,
        "DEM",
        "A map of heights, to correct for terrain. Auto takes the product's heights.",
        kind=str,
        is_path=True,
    )
    geoid: str | Scene | None = setting(
        None,
        "Geoid",
        "The height of the DEM's datum above the ellipsoid: metres, or a file with a grid of them.",
        kind=str,
        is_path=True,
    )
