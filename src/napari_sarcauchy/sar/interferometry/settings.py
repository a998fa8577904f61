"""The settings of estimating coherence."""

from dataclasses import dataclass

from ...core.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class CoherenceSettings(Settings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive follows the fringes and keeps edges, with no tuning. The boxcar is the classical estimate.",
        choices=("adaptive", "boxcar"),
    )
    window: int = setting(
        7, "Window", "The side of the boxcar, an odd number.", limits=(3, 63), odd=True, unit="px", methods=("boxcar",)
    )
    register: bool = setting(True, "Register", "Measure a small shift between the two, and remove it.", advanced=True)
