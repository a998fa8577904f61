"""The one list of the jobs."""

from collections import UserDict
from importlib import import_module
from typing import Any

from ..core.settings import Settings
from .declaring import Job

_NAMES = (
    "prepare",
    "remove_thermal_noise",
    "join_bursts",
    "despeckle",
    "geocode",
    "super_resolve",
    "despeckle_series",
    "detect_changes",
    "despeckle_covariance",
    "decompose",
    "complex_view",
    "coherence",
    "find_water",
    "threshold",
    "regions",
    "band_maths",
    "colour",
    "figure",
    "form_image",
    "detect_ships",
    "detect_wakes",
    "fit_amplitude",
    "simulate_sea",
    "degrade",
    "reproduce",
    "solve",
)


class _Jobs(UserDict[str, Any]):
    """Each is declared in the module of its name, under that name in capitals, and is loaded when it is wanted."""

    def __getitem__(self, name: str) -> Job[Any]:
        return self.data[name] or getattr(import_module(f"{__package__}.{name}"), name.upper())


JOBS = _Jobs(dict.fromkeys(_NAMES))


def job_named(name: object) -> Job[Any]:
    """``name`` may also be the job's function."""
    job = JOBS.get(name) if isinstance(name, str) else getattr(name, "job", None)
    if not isinstance(job, Job):
        raise ValueError(f"job must be one of {', '.join(map(repr, JOBS))}, not {name!r}.")
    return job


def job_of(settings: Settings) -> Job[Any]:
    return next(job for job in JOBS.values() if type(settings) is job.settings)
