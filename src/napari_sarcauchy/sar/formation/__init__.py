"""Forming images from phase history."""

from .history import PhaseHistory
from .job import form_image, forming, project, quick_look, relative_error
from .settings import FormSettings
from .targets import simulate_phase_history

__all__ = [
    "FormSettings",
    "PhaseHistory",
    "form_image",
    "forming",
    "project",
    "quick_look",
    "relative_error",
    "simulate_phase_history",
]
