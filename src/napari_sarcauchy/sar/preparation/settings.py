"""The settings of preparation. The steps are listed in the order in which they run."""

from dataclasses import dataclass

from ..geocoding import GeocodeSettings
from ..image.radiometry import DOMAINS
from ..jobs.settings import setting


@dataclass(frozen=True, kw_only=True)
class PrepareSettings(GeocodeSettings):
    FIRST = "remove_noise", "join_bursts", "multilook", "despeckle", "geocode"

    remove_noise: bool | None = setting(
        None, "Remove noise", "Subtract the thermal noise. Auto does so for a Sentinel-1 product.", kind=bool
    )
    join_bursts: bool = setting(True, "Join bursts", "Make one image of an IW or EW SLC. Geocoding needs it.")
    multilook: tuple[int, int] | None = setting(
        None,
        "Multi-look",
        "The rows and the columns to average. Auto makes a complex image's pixels square, and 1 1 is off.",
        kind=int,
        limits=(1, 256),
        pair=True,
    )
    despeckle: bool = setting(True, "Despeckle", "With the default method.")
    strength: float = setting(1.0, "Strength", "Of despeckling. Above 1 is smoother.", limits=(0.1, 10), advanced=True)
    domain: str | None = setting(
        None, "Domain", "Of the source. Auto takes the file's word, or else guesses.", choices=DOMAINS, advanced=True
    )
    looks: float | None = setting(
        None, "Looks", "Of the speckle that is removed. Auto measures them.", limits=(0.3, 10_000), advanced=True
    )
    geocode: bool = setting(True, "Geocode", "Put the image on a map, north up.")
    mask: bool = setting(
        False,
        "Layover mask",
        "Add a band that is 1 in shadow, 2 in layover and 3 in both. It needs a DEM.",
        advanced=True,
    )
    db: bool = setting(False, "Convert to dB", "Intensity at or below zero becomes −50 dB.")
    box: tuple[float, float, float, float] | None = setting(
        None,
        "Box",
        "Only this ground: west, south, east and north. Auto is all.",
        limits=(-360, 360),
        unit="°",
        pair=True,
        count=4,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.geocode and (given := [name for name in (*GeocodeSettings.specs(), "mask") if getattr(self, name)]):
            raise ValueError(f"{given[0]} is for geocoding, which is off. Leave it out, or turn geocoding on.")
        if self.mask and not self.dem:
            raise ValueError("A layover and shadow mask needs a DEM. Give one, or leave the mask out.")

    def geocoding(self) -> GeocodeSettings:
        return GeocodeSettings(**{name: getattr(self, name) for name in GeocodeSettings.specs()})
