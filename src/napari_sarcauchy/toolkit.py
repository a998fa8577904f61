"""The operators and the penalties that are worth reusing, with ``solve`` or in a solver of your own.

An operator has ``forward``, ``adjoint`` and an upper bound ``norm``. A penalty has ``value(x)`` and ``prox(x, step)``.
All take real and complex arrays.
"""

from .core.operators import BlurDecimate, Identity, Wavelet
from .core.operators.composing import Adjoint, Product
from .core.operators.radon import FilteredBackProjection, Radon
from .core.penalties import GMC, L1, Cauchy, NonNegative, TotalVariation

__all__ = [
    "GMC",
    "L1",
    "Adjoint",
    "BlurDecimate",
    "Cauchy",
    "FilteredBackProjection",
    "Identity",
    "NonNegative",
    "Product",
    "Radon",
    "TotalVariation",
    "Wavelet",
]
