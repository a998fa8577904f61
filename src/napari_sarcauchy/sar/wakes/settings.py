"""The settings of wake detection."""

from dataclasses import dataclass, replace

from ...core.penalties import penalty_setting
from ...core.sampling import ChainSettings
from ...core.settings import Settings, nested, setting
from ...core.solvers import SOLVERS
from ..image.checking import domain_setting
from ..ships import ShipSettings

_PUBLISHED = ("published",)


@dataclass(frozen=True, kw_only=True)
class WakeSettings(Settings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive can say that there is no wake. Published is the papers' search, which needs a dark wake. "
        "Graziano is that search on the plain Radon transform.",
        choices=("adaptive", "published", "graziano"),
    )
    sensitivity: float = setting(
        1.0,
        "Sensitivity",
        "Higher finds fainter wakes, and gives more false alarms.",
        limits=(0.3, 2),
        methods=("adaptive",),
    )
    penalty: str = penalty_setting("The prior on the Radon image.", or_none=True, methods=_PUBLISHED)
    azimuth_axis: int | None = setting(
        None,
        "Azimuth axis",
        "0 if the flight runs down the image, and 1 if it runs across. Auto takes the file's direction.",
        kind=int,
        limits=(0, 1),
    )
    domain: str | None = domain_setting()
    max_shift: float | None = setting(
        None,
        "Largest shift",
        "How far along the flight a ship may appear from the start of its wake.",
        limits=(0, 300),
        unit="px",
        advanced=True,
    )
    ship_search: ShipSettings = nested(ShipSettings, renamed={"sensitivity": "ship_sensitivity"})
    spacing: float | None = setting(
        None, "Pixel size", "On the ground. Speeds need it.", limits=(0.05, 500), unit="m", advanced=True
    )
    range_over_velocity: float | None = setting(
        None,
        "R / V",
        "Slant range over the platform's speed. The speed from the azimuth shift needs it.",
        limits=(1, 300),
        unit="s",
        advanced=True,
    )
    incidence: float | None = setting(
        None, "Incidence", "The speed from the azimuth shift needs it.", limits=(5, 85), unit="°", advanced=True
    )
    solver: str = setting(
        "forward-backward",
        "Solver",
        "MYULA samples the posterior, and also gives its standard deviation.",
        choices=(*(name for name in SOLVERS if name != "admm"), "myula"),
        advanced=True,
        methods=_PUBLISHED,
    )
    gamma: float = setting(
        0.7,
        "γ",
        "The Cauchy scale, in standard deviations of the Radon image's noise.",
        limits=(0.01, 100),
        advanced=True,
        methods=_PUBLISHED,
    )
    weight: float = setting(
        1.0, "Weight", "More keeps only the strongest lines.", limits=(0.01, 100), advanced=True, methods=_PUBLISHED
    )
    iterations: int | None = setting(
        None, "Iterations", "The most steps to take.", kind=int, limits=(1, 100_000), advanced=True, methods=_PUBLISHED
    )
    chain: ChainSettings = nested(ChainSettings, methods=_PUBLISHED, needs=("solver", ("myula",)))

    @property
    def of_ships(self) -> ShipSettings:
        return replace(self.ship_search, domain=self.domain)
