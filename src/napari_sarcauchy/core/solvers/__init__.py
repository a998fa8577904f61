"""Solvers. Each is an endless generator of steps; ``until_settled`` ends it."""

from .myula import Sample, myula
from .splitting import SOLVERS, accelerated, admm, forward_backward, gmc_saddle
from .steps import DivergenceError, Step, until_settled

__all__ = [
    "SOLVERS",
    "DivergenceError",
    "Sample",
    "Step",
    "accelerated",
    "admm",
    "forward_backward",
    "gmc_saddle",
    "myula",
    "until_settled",
]
