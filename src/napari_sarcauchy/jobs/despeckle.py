"""Despeckling."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple, Self

import pywt

from ..core.arrays import Array
from ..core.progress import Progress, Work, part
from ..core.tiling import Window
from ..sar.despeckling import (
    DENOISER,
    DespeckleSettings,
    Grain,
    Speckled,
    despeckled_domain,
    despeckling,
    measuring_speckle,
)
from ..sar.image.checking import Image, checked
from ..sar.image.elements import is_off_diagonal
from ..sar.image.scene import Scene
from ..sar.image.thermal_noise import removed_noise, without_noise
from ..sar.restoration import RestorationSettings
from .declaring import BandJob, ImageFunction, function_of
from .running import Piece

REACH = 32  # pixels of the grid that is solved on, over which the solver and then the network look
SEAMS = "Each tile found the grid of this resampled image for itself, so tiles differ a little from a run in one piece."
_DENOISERS_REACH = 64  # pixels. It cannot be known, and this covers the windows of BM3D and of non-local means.
_DENOISERS_SEAMS = "Tiles may show seams if the denoiser looks further than 64 pixels, or tunes itself to each tile."
_SHORTEST_WAVELET = 8  # taps; the method mirrors its edges by half of this


def reach_for(grain: Grain, settings: RestorationSettings) -> int:
    """Return the pixels over which the adaptive despeckler looks. It looks further with more steps than usual."""
    return grain.coarseness * max(REACH, (settings.iterations or 0) // 2)


class NoisyPiece(NamedTuple):
    """A window with any thermal noise put back, since speckle multiplies that too."""

    values: Array
    corner: tuple[int, int]
    noise: Array | None

    @classmethod
    def of(cls, scene: Scene, window: Window) -> Self:
        values, corner = Piece.of(scene, window)
        if (noise := removed_noise(scene)) is None:
            return cls(values, corner, None)
        power = noise[window]
        return cls(values + power, corner, power)


class Despeckle(BandJob[DespeckleSettings, Speckled]):
    """Remove speckle from an image. Complex input gives intensity.

    The method "adaptive" is ours, and needs no tuning. "published" is the recipe of Karakuş and Achim. The others are
    the classical filters. The method may also be a function ``denoiser(image, sigma)`` that removes Gaussian noise,
    which is then used inside the Gamma likelihood's splitting, as in MuLoG. A guessed domain or a doubtful estimate is
    announced by a ``SarWarning``.
    """

    name, settings = "despeckle", DespeckleSettings
    command, purpose, tag, stage = "despeckle", "remove speckle", "despeckled", "Despeckling"

    def measure(self, source: Scene, settings: DespeckleSettings) -> Work[Speckled]:
        return measuring_speckle(source, settings)

    def reach(self, settings: DespeckleSettings, measured: Speckled) -> int | None:
        if settings.method == "adaptive":
            return reach_for(measured.grain, settings)
        if settings.method == DENOISER:
            return _DENOISERS_REACH
        if measured.recipe is None:
            return settings.window
        return max(pywt.Wavelet(settings.wavelet).dec_len, _SHORTEST_WAVELET) * 2**settings.levels

    def seams(self, source: Scene, measured: Speckled) -> str | None:
        if measured.is_by_denoiser:
            return _DENOISERS_SEAMS
        return None if measured.grain.is_known_for(source) else SEAMS

    def apply(self, piece: NoisyPiece, settings: DespeckleSettings, measured: Speckled) -> Work[Array]:
        cleaned = partial(without_noise, noise=piece.noise)
        return cleaned((yield from part(despeckling(piece.values, piece.corner, settings, measured), (0, 1), cleaned)))

    def read(self, source: Scene, window: Window) -> NoisyPiece:
        return NoisyPiece.of(source, window)

    def checked(self, image: Image, settings: DespeckleSettings) -> Work[Scene]:
        if isinstance(image, Scene) and is_off_diagonal(image):
            note = f"{image.name} is an element of a matrix, whose phase this loses. Despeckle the covariance instead."
            yield Progress("Checking", 0, note=note)
        return (yield from checked(image, settings.domain, settings.looks))

    def result_domain(self, domain: str) -> str:
        return despeckled_domain(domain)

    def chosen(self, settings: DespeckleSettings, measured: Speckled) -> Mapping[str, object]:
        return measured.chosen(settings)


DESPECKLE = Despeckle()
despeckle: ImageFunction = function_of(DESPECKLE)
