"""The settings of super-resolution."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...core.arrays import Array
from ..image.degradation import checked_psf, gaussian_psf
from ..jobs.progress import Job, Progress
from ..jobs.restoration_settings import SOLVED, RestorationSettings
from ..jobs.settings import setting
from .point_spread import Blur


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
    blur_across: float | None = setting(
        None,
        "σ across",
        "The width along the rows, if it differs from that down the columns.",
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
            if self.blur or self.blur_across:
                raise ValueError("psf and blur each give the point spread function. Set only one of them.")
            object.__setattr__(self, "psf", checked_psf(self.psf))

    @property
    def has_blur(self) -> bool:
        """Whether the user gave the point spread function, as an array or by its widths."""
        return self.psf is not None or bool(self.blur or self.blur_across)

    def point_spread(self, find: Callable[[], Blur] | None = None) -> Job[Array]:
        """Return the function to use. ``find`` measures it, and is called only if it was not given."""
        if self.psf is not None:
            yield Progress("Preparing", 0, chosen={"psf_source": "given"})
            return self.psf
        if given := self.blur or self.blur_across:
            blur = Blur((given, self.blur_across or given), "given")
        elif find is None:
            yield Progress("Preparing", 0, chosen=Blur((float(self.factor),) * 2, "paper").chosen)
            return gaussian_psf(self.factor, 2 * self.factor + 1)
        else:
            blur = find()
        yield Progress("Preparing", 0, chosen=blur.chosen)
        return blur.psf
