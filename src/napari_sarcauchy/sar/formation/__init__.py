"""Forming images from phase history."""

from .history import PhaseHistory
from .job import form_image, forming, project, quick_look, relative_error
from .point_targets import simulate_phase_history
from .posterior import sampling_formed
from .settings import FormSettings

__all__ = [
    "FormSettings",
    "PhaseHistory",
    "form_image",
    "forming",
    "project",
    "quick_look",
    "relative_error",
    "sampling_formed",
    "simulate_phase_history",
]
