"""Despeckling matrices through their projections, as Denis, Dalsasso and Tupin proposed.

For a unit vector p, the number pᴴ·C·p is an intensity with the speckle of C, and it is linear in C.
"""

from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work, part, share
from ..despeckling import despeckling_known
from ..image.nodata import NoDataError
from ..image.speckle import Speckle
from ..image.speckle_estimation import doubt_note, estimate_speckle, with_looks
from .eigen import eigenvalues, power_of, raised, trace
from .matrices import transformed

_RIDGE = 1e-3  # of the trace, added to the scene's mean matrix, which may be singular
_FLOOR = 2e-3  # of the trace of a whitened result, for its least eigenvalue
_SHARED = 0.4  # the weight of the estimate that takes its edges from the span. The rest has the projection's own.
_NO_RANK = 1e-5  # of the largest eigenvalue
_THINNED = 4  # every nth pixel is enough for the mean and the rank


@dataclass(frozen=True, eq=False)
class SpeckledMatrices:
    mean: Array
    """The scene's typical matrix. Whitening by it makes the projections about as bright as one another."""
    speckle: Speckle
    of_span: Speckle


def measuring_matrices(sample: Array, looks: float | None) -> Work[SpeckledMatrices]:
    """``sample`` is a survey as [row, column, n, n], with NaN for no-data."""
    yield Progress("Measuring speckle", 0)
    size, spans = sample.shape[-1], trace(sample)
    if not (is_known := spans > 0).any():
        raise NoDataError("No pixel has data in all of these bands.")
    shapes = sample[is_known][::_THINNED].astype(complex) / spans[is_known][::_THINNED, None, None]
    mean = float(np.median(spans[is_known])) * (shapes.mean(0) + _RIDGE * np.eye(size))
    white = _whitened(sample, mean)
    # The powers of the first basis would include that of a channel which is empty.
    found = [estimate_speckle(each) for each in _projected(white, _directions(size)[-size:])]
    speckle = sorted(found, key=lambda each: each.looks)[size // 2]
    if looks is None and (rank := _rank(shapes)) < size and speckle.looks < 2 * rank:
        looks = rank  # which is exact, since each look adds one
    if looks is not None:
        speckle = with_looks(speckle, looks)
    yield Progress("Measuring speckle", 0, note=doubt_note(speckle))
    of_span = float(np.clip(estimate_speckle(trace(white)).looks, speckle.looks, size * speckle.looks))
    return SpeckledMatrices(mean, speckle, replace(speckle, looks=of_span))


def despeckling_matrices(matrices: Array, corner: tuple[int, int], measured: SpeckledMatrices) -> Work[Array]:
    """Return Hermitian matrices that are positive definite, with NaN for no-data."""
    white, directions = _whitened(matrices, measured.mean), _directions(matrices.shape[-1])
    is_missing, steps = np.isnan(spans := trace(white)), 2 * len(directions) + 1

    def restoring(values: Array, speckle: Speckle, step: int) -> Work[Array]:
        return part(despeckling_known(values, speckle, corner), share(step, steps), None)

    span = yield from restoring(spans, measured.of_span, 0)
    powers = np.maximum(_projected(white, directions), np.float32(_NO_RANK) * spans)  # zeros would be filled in
    for number, power in enumerate(powers):
        own = yield from restoring(power, measured.speckle, 2 * number + 1)
        shared = span * (yield from restoring(power / span, measured.speckle, 2 * number + 2))
        power[:] = np.where(is_missing, 1, own * (shared / own) ** np.float32(_SHARED))
    fitting = np.linalg.pinv(_projectors(directions)).astype(np.complex64)
    fitted = np.tensordot(powers, fitting, (0, 1)).reshape(matrices.shape)
    result = transformed(raised(fitted, _FLOOR), power_of(measured.mean, 0.5))
    result[is_missing] = np.nan
    return result


def _whitened(matrices: Array, mean: Array) -> Array:
    """Their projections are then about 1."""
    return transformed(matrices, power_of(mean, -0.5))


def _directions(size: int) -> Array:
    """Return unit vectors as [vector, component]. For sizes 2 and 3 they are all the mutually unbiased bases."""
    axes = np.eye(size)
    if size == 3:
        place = np.arange(3)
        others = [np.exp(2j * np.pi / 3 * (a * place**2 + b * place)) / 3**0.5 for a, b in product(place, place)]
    else:
        pairs = product(combinations(axes, 2), (1, -1, 1j, -1j))
        others = [(one + turn * other) / 2**0.5 for (one, other), turn in pairs]
    return np.array([*axes, *others])


def _projectors(directions: Array) -> Array:
    """Return the rows that take a flattened matrix to its projections."""
    return np.array([np.outer(each.conj(), each).ravel() for each in directions])


def _projected(matrices: Array, directions: Array) -> Array:
    """Return [projection, row, column]."""
    flat = matrices.reshape(*matrices.shape[:2], -1)
    return np.array([(flat @ each).real for each in _projectors(directions).astype(np.complex64)])


def _rank(matrices: Array) -> int:
    values = eigenvalues(matrices)
    return int(np.median((values > _NO_RANK * values[:, :1]).sum(1)))
