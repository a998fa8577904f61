"""The settings of degrading."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...core.settings import Settings, argument, setting
from ..image.degradation import checked_psf
from ..image.speckle import SPECKLE_LAWS

OF_IMAGES, OF_PULSES = ("blur", "speckle", "noise"), ("dropped pulses", "phase errors", "noise")
_BLUR, _SPECKLE, _PHASE = ("blur",), ("speckle",), ("phase errors",)


@dataclass(frozen=True, kw_only=True)
class DegradeSettings(Settings):
    SELECTOR: ClassVar[str] = "damage"
    FIRST = ("damage",)

    damage: str = setting(
        "blur",
        "Damage",
        "Blur also decimates and adds noise, as the paper does. The last two need a phase history.",
        choices=tuple(dict.fromkeys(OF_IMAGES + OF_PULSES)),
    )
    factor: int = setting(2, "Factor", "The step between the pixels that are kept.", limits=(1, 10_000), methods=_BLUR)
    blur: float | None = setting(
        None, "Blur σ", "A Gaussian's. Auto is the paper's 5×5 of σ = 2.", limits=(0.1, 50), unit="px", methods=_BLUR
    )
    psf: np.ndarray | None = argument(None, "Any point spread function, in place of blur.", compare=False)
    bsnr: float | None = setting(
        30.0,
        "SNR",
        "How far the noise lies below the spread of the values, after any blur. None adds no noise.",
        limits=(-1000, 1000),
        unit="dB",
        optional=True,
        methods=("blur", "noise"),
    )
    looks: float = setting(4.0, "Looks", "Fewer give stronger speckle.", limits=(0.3, 1000), methods=_SPECKLE)
    law: str = setting("gamma", "Law", "Real speckle is Gamma.", choices=SPECKLE_LAWS, methods=_SPECKLE)
    correlation: float = setting(
        0.0, "Correlation", "The speckle's, between neighbours.", limits=(0, 0.9), methods=_SPECKLE
    )
    share: float = setting(
        0.5, "Share kept", "Of the pulses, at random.", limits=(0.01, 1), methods=("dropped pulses",)
    )
    drift: float = setting(
        5.0, "Drift", "The RMS of a smooth error across the aperture.", limits=(0, 30), unit="rad", methods=_PHASE
    )
    jitter: float = setting(
        0.3, "Jitter", "The RMS of an error from pulse to pulse.", limits=(0, 3), unit="rad", methods=_PHASE
    )
    seed: int | None = setting(
        None, "Seed", "The same seed gives the same damage. Auto draws one.", kind=int, limits=(0, 2**128)
    )

    def __post_init__(self) -> None:
        if self.bsnr == math.inf:  # JSON has no infinity
            object.__setattr__(self, "bsnr", None)
        super().__post_init__()
        if self.psf is not None:
            if self.blur or self.damage != "blur":
                raise ValueError("psf goes with the damage 'blur', in place of the setting blur. Leave one out.")
            object.__setattr__(self, "psf", checked_psf(self.psf))
