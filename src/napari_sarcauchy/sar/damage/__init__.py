"""Spoiling a clean image or a phase history on purpose, so that a job can be scored against the original."""

from .damaging import degraded
from .settings import OF_IMAGES, OF_PULSES, DegradeSettings

__all__ = ["OF_IMAGES", "OF_PULSES", "DegradeSettings", "degraded"]
