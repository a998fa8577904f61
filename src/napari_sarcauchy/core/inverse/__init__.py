"""Solving a user's own linear inverse problem."""

from .linear import Linear, measuring_operator
from .settings import SolveSettings
from .solving import Solution, solving_problem

__all__ = ["Linear", "Solution", "SolveSettings", "measuring_operator", "solving_problem"]
