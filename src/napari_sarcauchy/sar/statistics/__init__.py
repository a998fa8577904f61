"""Fitting distributions to amplitudes."""

from .cauchy_rician import cauchy_rician
from .fitting import Fit, Fitted, distribution_of, fitting, observing
from .models import MODELS
from .observations import Observations
from .settings import FitSettings

__all__ = [
    "MODELS",
    "Fit",
    "FitSettings",
    "Fitted",
    "Observations",
    "cauchy_rician",
    "distribution_of",
    "fitting",
    "observing",
]
