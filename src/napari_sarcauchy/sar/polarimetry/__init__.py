"""Polarimetric matrices: making them from bands, despeckling them, and decomposing them."""

from .decompositions import entropy_and_alpha, freeman_durden
from .despeckling import SpeckledMatrices, despeckling_matrices, measuring_matrices
from .eigen import trace
from .matrices import Layout, Matrices, as_matrices, averaged_matrices, is_fully_polarimetric, matrices_in, matrices_of
from .settings import CovarianceSettings, DecomposeSettings

__all__ = [
    "CovarianceSettings",
    "DecomposeSettings",
    "Layout",
    "Matrices",
    "SpeckledMatrices",
    "as_matrices",
    "averaged_matrices",
    "despeckling_matrices",
    "entropy_and_alpha",
    "freeman_durden",
    "is_fully_polarimetric",
    "matrices_in",
    "matrices_of",
    "measuring_matrices",
    "trace",
]
