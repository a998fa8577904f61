"""From whatever a user gives as an operator to one that is checked and measured."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Array, as_inexact, inner
from ..foreign import name_of, result_of
from ..progress import Progress, Work

Map = Callable[[Array], object]

_TRIALS = 4  # of the adjoint, each on other random vectors
_WRONG, _INEXACT = 0.02, 0.002  # its relative error, past which it is refused, and past which it draws a note
_POWER_STEPS = 10, 100  # the fewest and the most
_NORM_MARGIN = 1.05  # power iteration approaches the norm from below


@dataclass(frozen=True, eq=False)
class Linear:
    """A user's operator. Whatever it returns is checked."""

    name: str
    maps: tuple[Map, Map]
    observed: Array
    unknown: Array
    """An array with the unknown's shape and type."""
    norm: float = 0.0
    gain: float = 0.0
    """The root mean square length of its columns."""

    def forward(self, x: Array) -> Array:
        y = result_of(f"The forward map of {self.name}", self.maps[0], x, shape=self.observed.shape)
        return _as_type_of(y, self.observed, self.name)

    def adjoint(self, y: Array) -> Array:
        x = result_of(f"The adjoint of {self.name}", self.maps[1], y, shape=self.unknown.shape)
        return _as_type_of(x, self.unknown, self.name)


def measuring_operator(given: object, observed: object) -> Work[Linear]:
    """Check that an operator fits the data and that its adjoint is right, and estimate its norm."""
    operator, random = _fitted(given, _checked(observed)), np.random.default_rng(0)
    yield Progress("Checking the adjoint", 0, note=_adjoint_note(operator, random))
    probes = [_noise_like(operator.unknown, random) for _ in range(_TRIALS)]
    gain = math.sqrt(sum(_length(operator.forward(each)) ** 2 / _length(each) ** 2 for each in probes) / _TRIALS)
    vector, square = probes[0], 0.0
    for count in range(1, _POWER_STEPS[1]):
        vector = operator.adjoint(operator.forward(vector / _length(vector)))
        last, square = square, _length(vector)
        yield Progress("Estimating the norm", 0)
        if count >= _POWER_STEPS[0] and square < (1 + 0.02 / count) * last:
            break
    return replace(operator, norm=_NORM_MARGIN * math.sqrt(square), gain=gain)


def _checked(observed: object) -> Array:
    values = np.asarray(observed)
    if values.dtype.kind not in "biufc" or values.size == 0 or values.ndim == 0:
        raise ValueError(f"observed must be an array of numbers, not {values.dtype} of shape {values.shape}.")
    if np.ma.is_masked(observed) or not np.isfinite(values).all():
        raise ValueError("observed holds NaN, infinity or masked values. Leave them out of it, and of the operator.")
    return as_inexact(values)


def _fitted(given: Any, observed: Array) -> Linear:
    """The adjoint tells the unknown's shape, and the forward map whether the problem is complex."""
    name, maps = _maps_of(given, observed)
    unknown = result_of(f"The adjoint of {name}", maps[1], observed, shape=None)
    predicted = result_of(f"The forward map of {name}", maps[0], as_inexact(unknown), shape=observed.shape)
    if np.iscomplexobj(predicted) and not np.iscomplexobj(observed):
        return _fitted(given, observed * (1 + 0j))
    if np.iscomplexobj(observed) and not np.iscomplexobj(predicted):
        raise ValueError(f"observed is complex, but {name} gives real values. Give it the real part.")
    kind = np.result_type(observed.real, np.complex64) if np.iscomplexobj(unknown) else observed.real.dtype
    return Linear(name, maps, observed, np.zeros(unknown.shape, kind))


def _maps_of(given: Any, observed: Array) -> tuple[str, tuple[Map, Map]]:
    if isinstance(given, tuple | list) and len(given) == 2 and all(map(callable, given)):
        return f"the operator ({name_of(given[0])}, {name_of(given[1])})", (given[0], given[1])
    if hasattr(given, "forward") and hasattr(given, "adjoint"):
        return f"the operator {type(given).__name__}", (given.forward, given.adjoint)
    if hasattr(given, "matvec") and hasattr(given, "rmatvec"):
        if given.shape[0] != observed.size:
            raise ValueError(f"The operator has shape {given.shape}, but observed has {observed.size} values.")
        maps = (lambda x: np.reshape(given.matvec(x), observed.shape)), (lambda y: given.rmatvec(y.ravel()))
        return "the LinearOperator", maps
    matrix = given if sparse.issparse(given) else np.asarray(given)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise ValueError(
            "The operator must be a matrix, a LinearOperator, a pair of functions (forward, adjoint), "
            f"or an object with those two methods, not {type(given).__name__}."
        )
    if matrix.shape[0] != len(observed) or observed.ndim > 2:
        raise ValueError(f"The operator is a matrix of shape {matrix.shape}, but observed has shape {observed.shape}.")
    return "the matrix", (matrix.__matmul__, matrix.conj().T.__matmul__)


def _as_type_of(values: Array, like: Array, name: str) -> Array:
    if np.iscomplexobj(values) and not np.iscomplexobj(like):
        raise ValueError(f"The results of {name} are real for some inputs and complex for others. Keep to one.")
    return np.ascontiguousarray(values, like.dtype)


def _adjoint_note(operator: Linear, random: np.random.Generator) -> str | None:
    """Compare ⟨Ax, y⟩ with ⟨x, Aᴴy⟩. Raise if they differ by much, and return a note if by a little."""
    xs, ys = ([_noise_like(like, random) for _ in range(_TRIALS)] for like in (operator.unknown, operator.observed))
    images = list(map(operator.forward, xs))
    if not any(each.any() for each in images):
        raise ValueError(f"The forward map of {operator.name} gives only zeros.")
    if _length(operator.forward(xs[0] - 2 * xs[1]) - images[0] + 2 * images[1]) > _WRONG * _length(images[0]):
        raise ValueError(f"The forward map of {operator.name} is not linear, so it has no adjoint.")
    left = np.array([[inner(image, y) for y in ys] for image in images])

    def products(adjoint: Callable[[Array], Array]) -> Array:
        return np.array([[inner(x, back) for x in xs] for back in map(adjoint, ys)]).T

    def error_of(right: Array) -> float:
        return _length(left - right) / _length(left)

    if (error := error_of(right := products(operator.adjoint))) <= _WRONG:
        return (
            f"The adjoint of {operator.name} is off by {error:.1%}, and so is the estimate."
            if error > _INEXACT
            else None
        )
    cure = "It must be the conjugate transpose, and not the inverse."
    if right.any() and error_of(right * (factor := inner(left, right) / inner(right, right))) <= _WRONG:
        cure = f"Multiply it by {factor:.4g}."
    elif error_of(products(lambda y: operator.adjoint(y.conj()).conj())) <= _WRONG:
        cure = "It lacks a complex conjugate."
    raise ValueError(f"The adjoint of {operator.name} is wrong: ⟨Ax, y⟩ and ⟨x, Aᴴy⟩ differ by {error:.0%}. {cure}")


def _noise_like(like: Array, random: np.random.Generator) -> Array:
    real, imaginary = random.standard_normal((2, *like.shape))
    return (real + 1j * imaginary if np.iscomplexobj(like) else real).astype(like.dtype)


def _length(values: Array) -> float:
    return float(np.linalg.norm(values.astype(np.result_type(values, float)).ravel()))
