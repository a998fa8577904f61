"""Decomposing polarimetric matrices into kinds of scattering."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.progress import Progress, SarWarning, Work
from ..core.tiling import Window
from ..sar.image.averaging import window_for
from ..sar.image.checking import is_scene_list
from ..sar.image.plain_bands import plain_on
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from ..sar.polarimetry import (
    DecomposeSettings,
    Layout,
    Matrices,
    as_matrices,
    averaged_matrices,
    entropy_and_alpha,
    freeman_durden,
    matrices_in,
)
from .declaring import Argument, LocalJob, function_of
from .despeckle_covariance import DESPECKLE_COVARIANCE, MATRICES
from .running import Options, Plan

_LOOKS = 25  # with fewer, the entropy is far too low
_PLANES = {
    "entropy-alpha": {"entropy": None, "anisotropy": None, "alpha": "°"},
    "freeman-durden": dict.fromkeys(("surface", "double bounce", "volume")),
}
_ONE_LOOK = "These matrices have one look each, so their entropy is 0. Despeckle them first, or average them."


class Averaging(NamedTuple):
    layout: Layout
    window: int


class Decompose(LocalJob[DecomposeSettings, Matrices, Averaging]):
    """Tell the kinds of scattering in polarimetric data. An array is taken for coherency matrices, in Pauli's basis."""

    name, settings, positional, takes = "decompose", DecomposeSettings, ("method",), (MATRICES,)
    gives = Argument(
        "planes",
        list[Scene],
        "The entropy, the anisotropy and α in degrees; or the powers of the surface, the double bounce and the volume.",
    )
    command, purpose = "decompose", "tell kinds of scattering in polarimetric data"
    tag, stage = "decomposed", "Decomposing"
    BYTES = 600

    def reads_labels(self, source: Any) -> bool:
        return DESPECKLE_COVARIANCE.reads_labels(source)

    def planning(self, source: Any, settings: DecomposeSettings, options: Options) -> Work[list[Plan]]:
        is_entropy = settings.method == "entropy-alpha"
        purpose = "A decomposition" if is_entropy else "Freeman and Durden's decomposition"
        layout, planes = matrices_in(source, purpose, None if is_entropy else 3, basis="T")
        if layout.size > 3:
            raise ValueError(f"{purpose} takes 2×2 or 3×3 matrices, and these are {layout.size}×{layout.size}.")
        return [(yield from self.plan(Matrices(layout, list(map(options.cropped, planes))), settings, options))]

    def measure(self, source: Matrices, settings: DecomposeSettings) -> Work[Averaging]:
        is_of_one_look = settings.window == 1 and source.layout.channels and settings.method == "entropy-alpha"
        yield Progress("Measuring", 0, note=_ONE_LOOK if is_of_one_look else None)
        return Averaging(source.layout, settings.window or window_for(source.planes[0], _LOOKS))

    def reach(self, settings: DecomposeSettings, measured: Averaging) -> int:
        return measured.window // 2

    def read(self, source: Matrices, window: Window) -> list[Array]:
        return source.read(window)

    def apply(self, piece: list[Array], settings: DecomposeSettings, measured: Averaging) -> Work[list[Array]]:
        yield Progress(self.stage, 0.1)
        matrices = averaged_matrices(measured.layout.matrices(piece), measured.window)
        if settings.method == "entropy-alpha":
            return entropy_and_alpha(measured.layout.as_coherency(matrices))
        return freeman_durden(measured.layout.as_covariance(matrices))

    def results(self, source: Matrices, settings: DecomposeSettings, measured: Averaging) -> list[Scene]:
        chosen = {"window": measured.window, "size": source.layout.size}
        planes = (
            plain_on(source.planes, name, np.float32, "other", unit) for name, unit in _PLANES[settings.method].items()
        )
        return [recorded(replace(each, date=source.planes[0].date), self.name, settings, **chosen) for each in planes]

    def usual_side(self, source: Matrices, settings: DecomposeSettings) -> int:
        return 512


DECOMPOSE = Decompose()
decompose: Callable[..., list[Scene]] = function_of(DECOMPOSE)


def entropy_alpha(
    coherency: np.ndarray | list[Scene],
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | tuple[Scene, Scene, Scene]:
    """Work out the entropy, the anisotropy and α of Cloude and Pottier.

    Parameters
    ----------
    coherency : matrices as [..., n, n], with n 2 or 3, which are used as they are. A list of scenes, of elements or
        of complex channels, goes to ``decompose``, which averages them as they need.

    Returns
    -------
    entropy, anisotropy, alpha : the first two run from 0 to 1, and α from 0 to 90 degrees. No-data is NaN.
    """
    if is_scene_list(coherency):
        first, second, third = decompose(coherency)
        return first, second, third
    matrices = as_matrices(coherency, "entropy_alpha")
    if matrices.shape[-1] > 3:
        raise ValueError(f"entropy_alpha takes 2×2 or 3×3 matrices, and these have the shape {matrices.shape}.")
    entropy, anisotropy, alpha = entropy_and_alpha(matrices.reshape(-1, *matrices.shape[-2:]))
    if matrices.ndim > 3 and not (entropy > 1e-3).any() and len(np.unique(alpha.round())) > 10:
        warnings.warn(_ONE_LOOK, SarWarning, stacklevel=2)
    shape = matrices.shape[:-2]
    return entropy.reshape(shape), anisotropy.reshape(shape), alpha.reshape(shape)
