"""The radar and its viewing geometry. Rows run along the flight, and columns away from the radar."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...core.settings import Settings, described, setting

BANDS = {"L": 1.275e9, "C": 5.405e9, "X": 9.65e9}  # Hz
LIGHT_SPEED = 299_792_458.0


class Viewing(NamedTuple):
    """How a radar saw the middle of a scene."""

    incidence: float
    """Degrees from the vertical."""
    range_over_velocity: float
    """Slant range over the platform's speed, in seconds."""
    azimuth_axis: int = 0
    """The image's axis along which the radar flew."""

    @classmethod
    def of(cls, incidence: float, slant_range: float, velocity: Iterable[float], azimuth_axis: int = 0) -> Self | None:
        """Return None if any part is unknown, which NaN stands for."""
        speed = math.hypot(*velocity)
        known = 0 < incidence < 90 and slant_range > 0 and speed > 0
        return cls(float(incidence), float(slant_range / speed), azimuth_axis) if known else None


@described
@dataclass(frozen=True, kw_only=True)
class Radar(Settings):
    """A side-looking radar over a flat sea. The defaults are the aircraft of Karakuş, Rizaev and Achim."""

    band: str = setting("X", "Band", "L is 1.275 GHz, C 5.405 GHz and X 9.65 GHz.", choices=BANDS)
    polarisation: str = setting(
        "VV", "Polarisation", "HH is darker, and shows waves with more contrast.", choices=("VV", "HH")
    )
    incidence: float = setting(
        35.0, "Incidence", "From the vertical. Bragg scattering holds in this range.", limits=(20, 60), unit="°"
    )
    altitude: float = setting(4500.0, "Altitude", "Height above the sea.", limits=(500, 1_500_000), unit="m")
    velocity: float = setting(190.0, "Velocity", "The platform's speed.", limits=(20, 8000), unit="m/s")
    resolution: float = setting(
        2.0, "Resolution", "On the ground, in range and in azimuth.", limits=(0.5, 100), unit="m"
    )
    spacing: float = setting(2.0, "Pixel size", "On the ground, on both axes.", limits=(0.5, 50), unit="m")

    @property
    def frequency(self) -> float:
        return BANDS[self.band]

    @property
    def wavelength(self) -> float:
        return LIGHT_SPEED / self.frequency

    @property
    def slant_range(self) -> float:
        return self.altitude / math.cos(math.radians(self.incidence))

    @property
    def shift_per_speed(self) -> float:
        """R / V: the metres that a target is displaced along the flight for each m/s towards the radar."""
        return self.slant_range / self.velocity
