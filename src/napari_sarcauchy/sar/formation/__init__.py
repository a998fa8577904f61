"""Forming images from phase history."""

from .autofocus import Focus
from .forming import Apertures, choosing_apertures, forming, project, quick_look
from .history import PhaseHistory
from .point_targets import simulate_phase_history
from .posterior import sampling_formed
from .published import relative_error
from .settings import FormSettings

__all__ = [
    "Apertures",
    "Focus",
    "FormSettings",
    "PhaseHistory",
    "choosing_apertures",
    "forming",
    "project",
    "quick_look",
    "relative_error",
    "sampling_formed",
    "simulate_phase_history",
]
