"""Minimising ‖Ax − y‖² / 2 + weight · penalty(x), or sampling the density that this is the cost of."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array, inner
from ..penalties import GMC, PENALTIES, Cauchy, Penalty, Proximable, TotalVariation
from ..penalties.derived import OwnFamily, OwnPenalty
from ..progress import Progress, Work, noting, relayed, solving, why_stopped
from ..sampling import Sampler
from ..solvers import SOLVERS, Step, gmc_saddle, until_settled
from ..solvers.problem import LeastSquares, Problem
from .choosing import Pilot, piloting
from .linear import Linear
from .settings import SolveSettings

_ITERATIONS, _SAMPLES = 2000, 2000
_UNSETTLED = 1e-4  # the relative change at the last iteration, past which the user is told
_OF_GMC = 2.0  # its weight, in standard deviations of the gradient's noise
_UNEXPLAINED = 0.2  # of the data's energy. Noise seldom has more, but a signal that is not sparse leaves more.
_NOT_SPARSE = (
    "The unknown does not look sparse, so the noise, γ and the weight are doubtful. "
    "Give the noise, or solve in a basis in which it is sparse, or use penalty='tv' for an image."
)


@dataclass(frozen=True, eq=False)
class Solution:
    """What ``solve`` found. ``np.asarray`` gives its estimate."""

    estimate: Array = field(repr=False)
    """For MYULA, the posterior mean."""
    costs: Array = field(repr=False)
    """After each iteration."""
    stopped_because: str
    gamma: float | None
    """None for a penalty that has no scale."""
    weight: float
    noise: float | None
    """The standard deviation that γ and the weight were chosen for, if any was needed."""
    norm: float
    """An upper estimate of the operator's largest singular value."""
    deviation: Array | None = field(default=None, repr=False)
    """For MYULA, the posterior's standard deviation."""
    effective_samples: float | None = None
    """For MYULA, the independent draws that its chain is worth."""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.estimate, dtype, copy=copy)


def solving_problem(operator: Linear, settings: SolveSettings, start: object = None) -> Work[Solution]:
    """Its pictures are estimates."""
    if settings.penalty == "tv" and operator.unknown.ndim > 2:
        raise ValueError(f"The penalty 'tv' needs a signal or an image, not an unknown of {operator.unknown.shape}.")

    def variation(weight: float) -> Proximable:
        return _fitted_to(TotalVariation(weight), operator)

    first, pilot = None if start is None else _checked_start(start, operator), None
    if _needs_pilot(settings, has_start=first is not None):
        pilot = yield from piloting(operator, settings.noise, variation if settings.penalty == "tv" else None)
    penalty = _penalty_for(settings, operator, pilot)
    if first is None:
        first = operator.unknown if pilot is None else pilot.estimate
    problem = Problem(LeastSquares(operator, operator.observed), _fitted_to(penalty, operator))
    gamma, weight = getattr(penalty, "gamma", None), penalty.weight  # type: ignore[attr-defined]
    solution = Solution(first, np.zeros(0), "", gamma, weight, pilot and pilot.noise, operator.norm)
    yield Progress("Preparing", 0, chosen={"gamma": gamma, "weight": weight, "noise": solution.noise})
    costs: list[float] = []

    def costed(progress: Progress) -> Progress:
        costs.extend([progress.step.cost] if progress.step else [])
        return progress

    work = _sampling if settings.solver == "myula" else _minimising
    solution = yield from relayed(work(problem, solution, settings), costed)
    if pilot and settings.weight is None and settings.noise is None and _is_doubtful(pilot, solution, operator):
        yield Progress("Checking", 1, note=_NOT_SPARSE)
    return replace(solution, costs=np.array(costs))


def _minimising(problem: Problem, begun: Solution, settings: SolveSettings) -> Work[Solution]:
    iterations, step = settings.iterations or _ITERATIONS, settings.step or problem.safe_step
    tolerance = settings.tolerance and max(settings.tolerance, 4 * float(np.finfo(begun.estimate.dtype).eps))
    if isinstance(problem.proximable, GMC) and isinstance(problem.smooth, LeastSquares):
        steps = gmc_saddle(problem.smooth, problem.proximable, begun.estimate, step)
    else:
        steps = SOLVERS[settings.solver](problem, begun.estimate, step)
    seen: list[Step] = []

    def remembered() -> Iterator[Step]:
        for each in until_settled(steps, iterations, tolerance):
            seen[:] = [each]
            yield each

    estimate = yield from solving(remembered(), iterations)
    if settings.iterations is None and seen[0].change > max(_UNSETTLED, tolerance):
        note = f"The solver had not settled after {iterations} iterations. Give it more, or use another solver."
        yield Progress("Solving", 1, note=note)
    return replace(begun, estimate=estimate, stopped_because=why_stopped(seen[0].iteration, iterations))


def _sampling(problem: Problem, begun: Solution, settings: SolveSettings) -> Work[Solution]:
    assert begun.noise is not None
    temperature = begun.noise**2 / (2 if np.iscomplexobj(problem.smooth.observed) else 1)  # type: ignore[attr-defined]
    sampler, chosen = Sampler(settings.iterations or _SAMPLES, settings.seed, settings.chain), dict[str, object]()
    drawing = sampler.drawing(problem, begun.estimate, temperature, problem.safe_step / 4, np.copy, reports_steps=True)
    last = yield from noting(drawing, chosen)
    return replace(
        begun,
        estimate=last.estimate,
        stopped_because=f"it took all of its {sampler.samples} draws",
        deviation=last.deviation,
        effective_samples=float(chosen["effective_samples"]),  # type: ignore[arg-type]
    )


def _needs_pilot(settings: SolveSettings, has_start: bool) -> bool:
    family = PENALTIES[settings.penalty]
    if settings.solver == "myula":
        return True
    if settings.weight is None and not _holds_its_weight(settings):
        return True
    is_function = family.has_gamma and not (isinstance(family, OwnFamily) and family.is_object)
    return is_function and (settings.gamma is None or not has_start)


def _holds_its_weight(settings: SolveSettings) -> bool:
    """An object that is given by itself, such as ``L1(0.1)``, is taken as it is."""
    family = PENALTIES[settings.penalty]
    return isinstance(family, OwnFamily) and family.is_object and family not in PENALTIES.registered.values()


def _penalty_for(settings: SolveSettings, operator: Linear, pilot: Pilot | None) -> Penalty:
    family, weight, gamma = PENALTIES[settings.penalty], settings.weight, settings.gamma
    if isinstance(family, OwnFamily) and family.is_object and (weight is not None or _holds_its_weight(settings)):
        return OwnPenalty(family, 1.0 if weight is None else weight, gamma or 1.0)
    if weight is not None and (gamma or not family.has_gamma):
        return family(weight, gamma) if family.has_gamma else family(weight)  # type: ignore[call-arg]
    assert pilot is not None
    if family.has_gamma:
        cauchy: Cauchy = pilot.cauchy(operator)
        matched = family.like_cauchy(cauchy.weight, gamma or cauchy.gamma)
        return matched if weight is None else replace(matched, weight=weight)  # type: ignore[type-var]
    return family(_OF_GMC * pilot.noise * operator.gain if family is GMC else pilot.threshold)


@dataclass(frozen=True)
class _AlongASignal:
    """Total variation of a vector, as that of an image of one row."""

    variation: TotalVariation

    def value(self, x: Array) -> float:
        return self.variation.value(x[None])

    def prox(self, x: Array, step: float) -> Array:
        return self.variation.prox(x[None], step)[0]


def _fitted_to(penalty: Penalty, operator: Linear) -> Proximable:
    if isinstance(penalty, TotalVariation) and operator.unknown.ndim == 1:
        return _AlongASignal(replace(penalty, iterations=200))
    return penalty


def _is_doubtful(pilot: Pilot, solution: Solution, operator: Linear) -> bool:
    residual = operator.forward(solution.estimate) - operator.observed
    is_unexplained = inner(residual, residual) > _UNEXPLAINED * inner(operator.observed, operator.observed)
    return is_unexplained or not pilot.is_sparse


def _checked_start(start: object, operator: Linear) -> Array:
    values, unknown = np.asarray(start), operator.unknown
    if values.shape != unknown.shape or not np.can_cast(values.dtype, unknown.dtype, "same_kind"):
        raise ValueError(f"start must be {unknown.dtype} of shape {unknown.shape}, not {values.dtype} {values.shape}.")
    if not np.isfinite(values).all():
        raise ValueError("start holds NaN or infinity.")
    return np.array(values, unknown.dtype, order="C")
