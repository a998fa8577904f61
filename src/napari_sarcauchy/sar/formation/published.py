"""Reconstruction as Karakuş and Achim published it: a penalty on each pixel, and forward-backward steps from zero.

Their step of 10⁻⁸ and their γ of 10⁻⁴ suit the units of their files. What carries over to any data is γ = √μ.
"""

import math
from typing import cast

import numpy as np

from ...core.arrays import Array, inner
from ...core.penalties import GMC, PENALTIES, Penalty, Proximable, TotalVariation, convexity_note
from ...core.penalties.moduli import OnModulus
from ...core.progress import Progress, Work, part, relayed, solving
from ...core.solvers import SOLVERS, gmc_saddle, until_settled
from ...core.solvers.problem import Problem
from .model import Model
from .settings import FormSettings

_MOST_ITERATIONS, _TOLERANCE = 500, 1e-3  # the paper's
_WEIGHT = 1.0  # in the clutter's power for Cauchy, and in its amplitude for the rivals, whose weight the paper omits


def penalty_for(model: Model, settings: FormSettings) -> tuple[Proximable, dict[str, object]]:
    """Return it with the values that it stands on."""
    family, given = PENALTIES[settings.penalty], settings.weight or _WEIGHT
    weight = given * settings.strength
    if family is TotalVariation:
        return OnModulus(TotalVariation(weight / 8, iterations=8), weight), {"weight": given}
    if not family.has_gamma:
        return family(weight), {"weight": given}
    gamma = settings.gamma or math.sqrt(weight * _step(model, settings))
    return family.like_cauchy(weight, gamma), {"gamma": gamma, "weight": given}


def solved_as_published(model: Model, settings: FormSettings) -> Work[Array]:
    (penalty, chosen), step, start = penalty_for(model, settings), _step(model, settings), np.zeros_like(model.matched)
    note = None
    if isinstance(penalty, GMC):
        steps = gmc_saddle(model.data, penalty, start, step)
    else:
        steps = SOLVERS[settings.solver](Problem(model.data, penalty), start, step)
        note = convexity_note(cast(Penalty, penalty), step) if "gamma" in chosen else None
    yield Progress("Preparing", 0, chosen=chosen | {"step": settings.step or 1.0, "clutter": model.unit}, note=note)
    most, taken = settings.iterations or _MOST_ITERATIONS, 0

    def counted(progress: Progress) -> Progress:
        nonlocal taken
        taken += progress.step is not None
        return progress

    steps = until_settled(steps, most, 0 if settings.iterations else _TOLERANCE)
    estimate = yield from part(relayed(solving(steps, most), counted), (0, 1), model.image)
    error = {"re_db": relative_error(estimate, model.matched)} if estimate.any() else {}
    yield Progress("Measuring", 1, chosen={"iterations": taken, **error})
    return estimate


def relative_error(image: Array, matched: Array) -> float:
    """Return the RE of Karakuş and Achim in dB: how far the energies of two images differ."""
    energies = inner(image, image), inner(matched, matched)
    return abs(10 * math.log10(energies[0] / energies[1])) if all(energies) else math.inf


def _step(model: Model, settings: FormSettings) -> float:
    return (settings.step or 1.0) / model.data.lipschitz
