"""The settings of the simulator, and its presets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ...core.settings import Settings, argument, described, setting
from ..geometry.bearings import GRAVITY
from ..geometry.radar import Radar
from ..image.speckle import SPECKLE_LAWS
from .spectrum import shortest_fetch

RADARS = {
    "airborne": Radar(),
    "sentinel-1": Radar(band="C", incidence=39, altitude=693_000, velocity=7500, resolution=20, spacing=10),
    "terrasar-x": Radar(band="X", incidence=35, altitude=514_000, velocity=7600, resolution=6, spacing=3),
}


@described
@dataclass(frozen=True, kw_only=True)
class Ship(Settings):
    """A thin ship with upright sides. The defaults are that of Karakuş, Rizaev and Achim, at Froude number 0.5."""

    speed: float = setting(11.293, "Speed", "A faster ship makes longer waves.", limits=(0, 25), unit="m/s")
    heading: float = setting(45.0, "Heading", "Clockwise from image up.", limits=(-360, 360), unit="°")
    length: float = setting(52.0, "Length", "At the waterline.", limits=(10, 400), unit="m", advanced=True)
    beam: float = setting(5.7, "Beam", "A wider hull makes higher waves.", limits=(1, 70), unit="m", advanced=True)
    draught: float = setting(3.5, "Draught", "Depth of the hull.", limits=(0.3, 25), unit="m", advanced=True)
    turbulence: float = setting(
        0.6,
        "Dark wake",
        "The share of the backscatter lost in the turbulent wake. Phenomenological.",
        limits=(0, 0.95),
        advanced=True,
    )
    narrow_v: float = setting(
        0.9, "Narrow V", "The share gained on the narrow-V arms. Phenomenological.", limits=(0, 5), advanced=True
    )
    backscatter: float = setting(
        2.0, "Hull σ⁰", "The hull's mean backscatter, as a ratio. Zero hides it.", limits=(0, 1000), advanced=True
    )
    position: tuple[float, float] | None = argument(
        None, "The (row, column) of midships, where the wake starts. None places it so that the wake fills the scene."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beam > self.length / 3:
            raise ValueError(
                f"Thin-ship theory needs a beam from 1 m to a third of the length, {self.length / 3:.3g} m, "
                f"not {self.beam:g} m."
            )
        if self.speed > (fastest := math.sqrt(GRAVITY * self.length)):
            raise ValueError(
                f"A hull of {self.length:g} m planes above Froude number 1, so its speed must be from 0 to "
                f"{fastest:.3g} m/s, not {self.speed:g} m/s."
            )
        if self.position is not None:
            if len(self.position) != 2 or not all(abs(place) <= 20_000 for place in self.position):
                raise ValueError(f"position must be (row, column), each within ±20000, not {self.position}.")
            object.__setattr__(self, "position", tuple(map(float, self.position)))


@dataclass(frozen=True, kw_only=True)
class SeaSettings(Settings):
    wind_speed: float = setting(
        5.0, "Wind speed", "At 10 m. More wind is brighter, and hides wakes.", limits=(3, 20), unit="m/s"
    )
    wind_direction: float = setting(
        45.0, "Wind towards", "Where it blows to, clockwise from image up.", limits=(-360, 360), unit="°"
    )
    looks: float = setting(5.0, "Looks", "Fewer looks give stronger speckle.", limits=(0.5, 1000))
    seed: int = setting(0, "Seed", "The same seed gives the same sea and speckle.", limits=(0, 2**31 - 1))
    rows: int = setting(512, "Rows", "Pixels along the flight.", limits=(16, 8192), advanced=True)
    columns: int = setting(512, "Columns", "Pixels across the flight.", limits=(16, 8192), advanced=True)
    fetch: float | None = setting(
        None,
        "Fetch",
        "Open water upwind. Less gives shorter, lower waves. Auto is a fully developed sea.",
        limits=(1, 10_000_000),
        unit="m",
        advanced=True,
    )
    law: str = setting("gamma", "Speckle law", "Real speckle is Gamma.", choices=SPECKLE_LAWS, advanced=True)
    correlation: float | None = setting(
        None,
        "Correlation",
        "The speckle's, between neighbours. Auto follows from the resolution and the pixel size.",
        limits=(0, 0.9),
        advanced=True,
    )
    ships: tuple[Ship, ...] = (Ship(),)
    radar: Radar = field(default=RADARS["airborne"])

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> Self:
        values = dict(values)
        if "ships" in values:
            values["ships"] = tuple(map(Ship.from_plain, values["ships"]))
        if "radar" in values:
            values["radar"] = Radar.from_plain(values["radar"])
        return super().from_plain(values)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fetch is not None and self.fetch < (least := shortest_fetch(self.wind_speed)):
            raise ValueError(
                f"At {self.wind_speed:g} m/s the spectrum holds for a fetch from {math.ceil(least)} m upwards, "
                f"not {self.fetch:g} m."
            )
        if not self.radar.spacing / 2 <= self.radar.resolution <= 8 * self.radar.spacing:
            raise ValueError(
                f"With pixels of {self.radar.spacing:g} m, the resolution must be from {self.radar.spacing / 2:g} "
                f"to {8 * self.radar.spacing:g} m, not {self.radar.resolution:g} m."
            )


PRESETS = {
    "Airborne, heading 45°": SeaSettings(),
    "Airborne, heading 0°": SeaSettings(ships=(Ship(heading=0),)),
    "Sentinel-1-like": SeaSettings(
        wind_speed=4,
        looks=4.4,
        radar=RADARS["sentinel-1"],
        ships=(Ship(speed=11, heading=30, length=200, beam=28, draught=9),),
    ),
    "TerraSAR-X-like": SeaSettings(
        wind_speed=3.5,
        looks=4,
        radar=RADARS["terrasar-x"],
        ships=(Ship(speed=9, heading=330, length=90, beam=12, draught=5),),
    ),
}
