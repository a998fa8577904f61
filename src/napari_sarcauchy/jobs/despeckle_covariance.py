"""Despeckling polarimetric matrices."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.lazy import blank
from ..core.progress import Work, at_once
from ..core.tiling import Window
from ..sar.despeckling import Grain
from ..sar.image.elements import with_elements_joined, with_elements_split
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene, corner_of
from ..sar.polarimetry import (
    CovarianceSettings,
    Layout,
    Matrices,
    SpeckledMatrices,
    averaged_matrices,
    despeckling_matrices,
    matrices_in,
    measuring_matrices,
)
from ..sar.restoration import Zeros
from .declaring import Argument, TiledJob, function_of
from .declaring.images import scenes_in
from .despeckle import REACH
from .running import Options, Plan

MATRICES = Argument(
    "matrices",
    np.ndarray | list[Scene],
    "Hermitian matrices as [row, column, n, n]; or the scenes of their elements, or of complex channels.",
)
_WORKING_BYTES = 70  # for each element of a pixel's matrix


class Measured(NamedTuple):
    layout: Layout
    speckled: SpeckledMatrices | None


class Pieces(NamedTuple):
    values: list[Array]
    corner: tuple[int, int]


class DespeckleCovariance(TiledJob[CovarianceSettings, Matrices, Measured]):
    """Remove speckle from covariance or coherency matrices. The results are Hermitian and positive semi-definite."""

    name, settings, takes = "despeckle_covariance", CovarianceSettings, (MATRICES,)
    gives = Argument(
        "result",
        np.ndarray | list[Scene],
        "An array gives an array. A list gives the upper triangle's elements by rows, such as C11, C12 and C22.",
    )
    command, purpose = "covariance", "remove speckle from polarimetric matrices"
    tag, stage = "covariance", "Despeckling"

    def reads_labels(self, source: Any) -> bool:
        return np.ndim(source) != 4 if hasattr(source, "dims") and not hasattr(source, "data_vars") else True

    def planning(self, source: Any, settings: CovarianceSettings, options: Options) -> Work[list[Plan]]:
        layout, planes = matrices_in(source, "Despeckling a covariance")
        return [(yield from self.plan(Matrices(layout, list(map(options.cropped, planes))), settings, options))]

    def measure(self, source: Matrices, settings: CovarianceSettings) -> Work[Measured]:
        if settings.method == "boxcar":
            return Measured(source.layout, None)
        return Measured(source.layout, (yield from measuring_matrices(source.survey(), settings.looks)))

    def reach(self, settings: CovarianceSettings, measured: Measured) -> int:
        if measured.speckled is None:
            return settings.window // 2
        return 2 * REACH * Grain(measured.speckled.speckle, Zeros(0, 1)).coarseness  # the span's, and then the ratio's

    def read(self, source: Matrices, window: Window) -> Pieces:
        return Pieces(source.read(window), corner_of(source.planes[0], window))

    def apply(self, piece: Pieces, settings: CovarianceSettings, measured: Measured) -> Work[list[Array]]:
        matrices = measured.layout.matrices(piece.values)
        if measured.speckled is None:
            work = at_once(averaged_matrices(matrices, settings.window))
        else:
            work = despeckling_matrices(matrices, piece.corner, measured.speckled)
        elements = measured.layout.elements((yield from work))
        return [part for each in elements for part in ((each.real, each.imag) if np.iscomplexobj(each) else (each,))]

    def glimpse(
        self, source: Matrices, settings: CovarianceSettings, measured: Measured, window: Window
    ) -> list[Array]:
        """Zoomed out, a small boxcar has the same means, in a hundredth of the time."""
        return super().glimpse(
            source, CovarianceSettings(method="boxcar", window=3), Measured(source.layout, None), window
        )

    def results(self, source: Matrices, settings: CovarianceSettings, measured: Measured) -> list[Scene]:
        speckle = measured.speckled and measured.speckled.speckle
        chosen = {"looks": speckle.looks, "correlation": speckle.correlation} if speckle else {}
        # They are made in their real parts, as a file holds them.
        planes = with_elements_split(source.elements())
        return [recorded(replace(each, data=blank(each.shape, "f4")), self.name, settings, **chosen) for each in planes]

    def working_bytes(self, source: Matrices, settings: CovarianceSettings) -> float:
        return _WORKING_BYTES * source.layout.size**2 * math.prod(source.planes[0].shape)

    def usual_side(self, source: Matrices, settings: CovarianceSettings) -> int:
        return 512 if source.layout.size > 2 else 768

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> object:
        elements = with_elements_joined(planes)
        if as_scenes or next(scenes_in(source), None) is not None or np.ndim(source) != 4:
            return elements
        given, matrices = np.asarray(source), np.empty((*elements[0].shape, *np.shape(source)[2:]), np.complex64)
        for row, column, element in zip(*np.triu_indices(given.shape[-1]), elements, strict=True):
            matrices[..., row, column], matrices[..., column, row] = element.data, np.conj(element.data)
        result = (matrices if given.dtype.kind == "c" else matrices.real).astype(np.result_type(given, np.float32))
        return source.copy(data=result) if hasattr(source, "dims") and result.shape == given.shape else result


DESPECKLE_COVARIANCE = DespeckleCovariance()
despeckle_covariance: Callable[..., Any] = function_of(DESPECKLE_COVARIANCE)
