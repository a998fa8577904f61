"""The settings of super-resolution."""

from dataclasses import dataclass, field
from typing import Any

from ...core.arrays import Array
from ..image.degradation import checked_psf, gaussian_psf
from ..jobs.progress import Job, Progress
from ..jobs.restoration_settings import SOLVED, RestorationSettings
from ..jobs.settings import setting

_LEAST_BLUR = 0.35  # coarse pixels. Assuming too little blur gains less, but assuming too much does harm.


@dataclass(frozen=True, kw_only=True)
class SuperResolveSettings(RestorationSettings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive needs no tuning. Published is the paper's recipe. Cubic only interpolates.",
        choices=(*SOLVED, "cubic"),
    )
    factor: int = setting(2, "Factor", "Fine pixels along each side of a coarse one.", limits=(2, 4))
    blur: float | None = setting(
        None,
        "Blur σ",
        "The width of a Gaussian point spread function, in fine pixels. Wider sharpens more.",
        limits=(0.1, 12),
        unit="px",
        methods=SOLVED,
    )
    noise: float | None = setting(
        None,
        "Noise",
        "The standard deviation of additive noise, as a share of the median intensity. More is smoother.",
        limits=(1e-6, 100),
        advanced=True,
        methods=SOLVED,
    )
    psf: Any = field(default=None, compare=False)
    """Any point spread function, as an array on the fine grid. It takes the place of ``blur``."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.psf is not None:
            if self.blur is not None:
                raise ValueError("psf and blur each give the point spread function. Set only one of them.")
            object.__setattr__(self, "psf", checked_psf(self.psf))

    def point_spread(self, measured: float = 0.0) -> Job[Array]:
        """Return the function to use. ``measured`` is the σ, in coarse pixels, that the image itself shows."""
        if self.psf is not None:
            return self.psf
        if self.blur is None and self.method == "published":
            yield Progress("Preparing", 0, chosen={"blur": float(self.factor)})
            return gaussian_psf(self.factor, 2 * self.factor + 1)
        blur = self.blur or max(0.75 * measured, _LEAST_BLUR) * self.factor
        yield Progress("Preparing", 0, chosen={"blur": blur})
        return gaussian_psf(blur)
