"""The one list of the jobs."""

from typing import Any

from ..core.settings import Settings
from .declaring import Job
from .despeckle import DESPECKLE
from .despeckle_series import DESPECKLE_SERIES
from .detect_changes import DETECT_CHANGES
from .detect_ships import DETECT_SHIPS
from .detect_wakes import DETECT_WAKES
from .fit_amplitude import FIT_AMPLITUDE
from .form_image import FORM_IMAGE
from .geocode import GEOCODE
from .join_bursts import JOIN_BURSTS
from .prepare import PREPARE
from .remove_thermal_noise import REMOVE_THERMAL_NOISE
from .simulate_sea import SIMULATE_SEA
from .super_resolve import SUPER_RESOLVE

_ALL: tuple[Job[Any], ...] = (
    PREPARE,
    REMOVE_THERMAL_NOISE,
    JOIN_BURSTS,
    DESPECKLE,
    GEOCODE,
    SUPER_RESOLVE,
    DESPECKLE_SERIES,
    DETECT_CHANGES,
    FORM_IMAGE,
    DETECT_SHIPS,
    DETECT_WAKES,
    FIT_AMPLITUDE,
    SIMULATE_SEA,
)
JOBS = {job.name: job for job in _ALL}


def job_named(name: object) -> Job[Any]:
    """``name`` may also be the job's function."""
    job = JOBS.get(name) if isinstance(name, str) else getattr(name, "job", None)
    if not isinstance(job, Job):
        raise ValueError(f"job must be one of {', '.join(map(repr, JOBS))}, not {name!r}.")
    return job


def job_of(settings: Settings) -> Job[Any]:
    return next(job for job in JOBS.values() if type(settings) is job.settings)
