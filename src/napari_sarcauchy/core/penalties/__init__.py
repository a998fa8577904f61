"""Penalties. One that is in ``PENALTIES`` appears in every job and every dock."""

from .base import Blockwise, Family, NonNegative, Penalty, Proximable, convexity_note
from .cauchy import Cauchy, cauchy_prox
from .gmc import GMC
from .l1 import L1
from .registry import BUILT_IN, PENALTIES, WITH_GAMMA, missing_note, penalty_setting, register_penalty
from .tv import TotalVariation

__all__ = [
    "BUILT_IN",
    "GMC",
    "L1",
    "PENALTIES",
    "WITH_GAMMA",
    "Blockwise",
    "Cauchy",
    "Family",
    "NonNegative",
    "Penalty",
    "Proximable",
    "TotalVariation",
    "cauchy_prox",
    "convexity_note",
    "missing_note",
    "penalty_setting",
    "register_penalty",
]
