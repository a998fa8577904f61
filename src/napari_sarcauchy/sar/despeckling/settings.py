"""The settings of despeckling."""

from dataclasses import dataclass

import pywt

from ...core.settings import setting
from ..image.speckle_estimation import WIDEST_CORRELATION
from ..restoration import SOLVED, RestorationSettings
from .classical import FILTERS
from .denoiser import denoiser_named

_WAVELETS = tuple(name for family in ("haar", "db", "sym", "coif") for name in pywt.wavelist(family))


@dataclass(frozen=True, kw_only=True)
class DespeckleSettings(RestorationSettings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive needs no tuning. Published is the paper's recipe. The rest are the classical filters.",
        choices=(*SOLVED, *FILTERS),
        resolve=denoiser_named,
    )
    window: int = setting(
        7,
        "Window",
        "The side of the filter's window, an odd number. Larger is smoother.",
        limits=(3, 31),
        odd=True,
        unit="px",
        methods=set(FILTERS) - {"refined-lee"},
    )
    correlation: float | None = setting(
        None,
        "Correlation",
        "The speckle's correlation between neighbours. Raise it if blotches remain.",
        limits=(0, WIDEST_CORRELATION),
        advanced=True,
        methods=("adaptive",),
    )
    wavelet: str = setting(
        "db3", "Wavelet", "An orthogonal wavelet.", choices=_WAVELETS, advanced=True, methods=("published",)
    )
    levels: int = setting(
        1, "Levels", "More levels smooth coarser speckle.", limits=(1, 6), advanced=True, methods=("published",)
    )
