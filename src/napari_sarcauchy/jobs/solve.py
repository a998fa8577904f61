"""Solving a user's own linear inverse problem."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.inverse import Solution, SolveSettings, measuring_operator, solving_problem
from ..core.progress import Work
from .declaring import Argument, Job, function_of
from .running import Options, Outcome


class Solve(Job[SolveSettings]):
    """Find the x that minimises ‖operator·x − observed‖² / 2 + weight · penalty(x), real or complex.

    The Cauchy penalty is Σ ln(1 + |x|² / gamma²). With no settings, the noise is estimated, and γ and the weight are
    chosen for an x that is sparse. A penalty that is not convex starts from an estimate that was found with L1. A
    wrong adjoint is an error that says what is wrong with it.
    """

    name, settings, positional = "solve", SolveSettings, ("observed",)
    takes = (
        Argument(
            "operator",
            object,
            "A matrix, dense or sparse; a scipy ``LinearOperator``; a pair of functions (forward, adjoint); "
            "or any object with those two methods.",
        ),
        Argument("observed", np.ndarray, "What the operator's forward map gives, with noise."),
        Argument("start", np.ndarray | None, "The first estimate.", None),
    )
    gives = Argument("solution", Solution, "Its ``estimate``, ``costs`` and ``stopped_because``, and what was chosen.")

    def reads_labels(self, source: object) -> bool:
        return False

    def work(self, source: object, settings: SolveSettings, options: Options, **others: Any) -> Work[Outcome]:
        operator = yield from measuring_operator(source, others["observed"])
        return Outcome((yield from solving_problem(operator, settings, others.get("start"))), (operator,))


SOLVE = Solve()
solve: Callable[..., Solution] = function_of(SOLVE)
