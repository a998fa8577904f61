"""Fitting distributions to amplitudes."""

from .cauchy_rician import cauchy_rician
from .job import Fit, Fitted, fit_amplitude, fitting, thinning
from .models import MODELS
from .settings import FitSettings

__all__ = ["MODELS", "Fit", "FitSettings", "Fitted", "cauchy_rician", "fit_amplitude", "fitting", "thinning"]
