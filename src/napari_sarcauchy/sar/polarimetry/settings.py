"""The settings of despeckling matrices, and of decomposing them."""

from dataclasses import dataclass

from ...core.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class CovarianceSettings(Settings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive needs no tuning. The boxcar is the plain mean.",
        choices=("adaptive", "boxcar"),
    )
    looks: float | None = setting(
        None, "Looks", "The equivalent number of looks. Auto measures it.", limits=(0.1, 1e4), methods=("adaptive",)
    )
    window: int = setting(
        7,
        "Window",
        "The side of the boxcar, an odd number. With 1, channels give their matrices unfiltered.",
        limits=(1, 31),
        odd=True,
        unit="px",
        methods=("boxcar",),
    )


@dataclass(frozen=True, kw_only=True)
class DecomposeSettings(Settings):
    method: str = setting(
        "entropy-alpha",
        "Method",
        "Entropy, anisotropy and α; or Freeman and Durden's surface, double bounce and volume.",
        choices=("entropy-alpha", "freeman-durden"),
    )
    window: int | None = setting(
        None,
        "Window",
        "The side over which the matrices are averaged, an odd number. Auto holds 25 looks, or is 1 after despeckling.",
        kind=int,
        limits=(1, 31),
        odd=True,
        unit="px",
    )
