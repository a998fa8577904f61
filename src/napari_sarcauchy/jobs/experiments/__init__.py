"""The papers' experiments, each as a table and a figure with the paper's own numbers beside ours."""

from collections.abc import Callable
from typing import Any

from ...core.progress import Work
from . import amplitudes, despeckling, formation, super_resolution, wakes
from .report import Report

EXPERIMENTS: dict[str, Callable[[Any, int], Work[Report]]] = {
    "despeckling": despeckling.on_a_picture,
    "super-resolution": super_resolution.experiment,
    "formation": formation.experiment,
    "sea": despeckling.on_the_sea,
    "wakes": wakes.experiment,
    "sampler": amplitudes.sampler,
    "ranking": amplitudes.ranking,
}
"""Each takes the user's input, or None, and a seed."""

__all__ = ["EXPERIMENTS", "Report"]
