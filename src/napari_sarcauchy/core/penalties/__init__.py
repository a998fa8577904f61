"""Penalties. One listed in ``PENALTIES`` appears in every job and every dock."""

from .base import Blockwise, NonNegative, Penalty, Proximable, convexity_note
from .cauchy import Cauchy, cauchy_prox
from .gmc import GMC
from .l1 import L1
from .tv import TotalVariation

PENALTIES: dict[str, type[Penalty]] = {"cauchy": Cauchy, "l1": L1, "tv": TotalVariation, "gmc": GMC}

__all__ = [
    "GMC",
    "L1",
    "PENALTIES",
    "Blockwise",
    "Cauchy",
    "NonNegative",
    "Penalty",
    "Proximable",
    "TotalVariation",
    "cauchy_prox",
    "convexity_note",
]
