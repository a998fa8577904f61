"""The settings of preparation. The steps are listed in the order in which they run."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.settings import Settings, nested, setting
from ..despeckling import DespeckleSettings
from ..geocoding import GeocodeSettings
from ..image.radiometry import DOMAINS


@dataclass(frozen=True, kw_only=True)
class PrepareSettings(Settings):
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
    despeckle: bool = setting(True, "Despeckle", "On the radar's own grid, before geocoding.")
    domain: str | None = setting(
        None, "Domain", "Of the source. Auto takes the file's word, or else guesses.", choices=DOMAINS, advanced=True
    )
    despeckling: DespeckleSettings = nested(DespeckleSettings, switch="despeckle", advanced=True)
    geocode: bool = setting(True, "Geocode", "Put the image on a map, north up.")
    geocoding: GeocodeSettings = nested(GeocodeSettings, switch="geocode")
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
        if not self.geocode and (given := [*self.geocoding.changed(), *(["mask"] if self.mask else [])]):
            raise ValueError(f"{given[0]} is for geocoding, which is off. Leave it out, or turn geocoding on.")
        if self.mask and not self.geocoding.dem:
            raise ValueError("A layover and shadow mask needs a DEM. Give one, or leave the mask out.")

    def _unread(self) -> Iterator[tuple[str, str]]:
        yield from super()._unread()
        if self.geocode:
            yield "join_bursts", "geocoding always joins the bursts"
