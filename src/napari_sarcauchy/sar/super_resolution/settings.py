"""The settings of super-resolution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.penalties import PENALTIES
from ...core.settings import argument, setting
from ..image.degradation import checked_psf
from ..restoration import SOLVED, RestorationSettings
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
    psf: np.ndarray | None = argument(
        None,
        "Any point spread function, in place of blur: an array on the fine grid, centred on its pixel "
        "(rows // 2, columns // 2). It acts on intensity, or on complex values.",
        compare=False,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.psf is not None:
            if self.blur or self.blur_across:
                raise ValueError("psf and blur each give the point spread function. Set only one of them.")
            object.__setattr__(self, "psf", checked_psf(self.psf))

    @property
    def given_blur(self) -> Blur | None:
        """The point spread function, if the user gave it as an array or by its widths."""
        if self.psf is not None:
            return Blur(None, "given", self.psf)
        if width := self.blur or self.blur_across:
            return Blur((width, self.blur_across or width), "given")
        return None

    def _unread(self) -> Iterator[tuple[str, str]]:
        yield from super()._unread()
        if self.method == "cubic":
            yield "psf", "the method 'cubic' does not read it"
        if self.method == "published" and PENALTIES[self.penalty].has_gamma:
            yield "noise", f"the published method with the penalty {self.penalty!r} does not read it"
        if self.method == "published" and self.penalty == "gmc":
            yield "solver", "the penalty 'gmc' has a solver of its own"
