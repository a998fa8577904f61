"""The jobs by name, and their settings as a record and as Python."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..despeckling import DespeckleSettings
from ..formation import FormSettings
from ..preparation import PrepareSettings
from ..series import ChangeSettings, SeriesSettings
from ..ships import ShipSettings
from ..simulation import SeaSettings
from ..statistics import FitSettings
from ..super_resolution import SuperResolveSettings
from ..wakes import WakeSettings
from .provenance import PROVENANCE_FORMAT
from .settings import Settings

JOBS: dict[str, type[Settings]] = {
    "despeckle": DespeckleSettings,
    "super_resolve": SuperResolveSettings,
    "form_image": FormSettings,
    "detect_wakes": WakeSettings,
    "fit_amplitude": FitSettings,
    "simulate_sea": SeaSettings,
    "detect_ships": ShipSettings,
    "prepare": PrepareSettings,
    "despeckle_series": SeriesSettings,
    "detect_changes": ChangeSettings,
}
"""Each is named for the public function that runs it."""


def job_of(settings: Settings) -> str:
    return next(name for name, kind in JOBS.items() if type(settings) is kind)


def settings_in(record: Any, job: str) -> Settings:
    """Return the settings in a provenance record of this job."""
    if not isinstance(record, Mapping) or not isinstance(record.get("settings"), Mapping) or "job" not in record:
        raise ValueError("it holds no saved settings. A job's name and its settings were expected.")
    if not isinstance(version := record.get("format"), int) or version > PROVENANCE_FORMAT:
        raise ValueError(
            f"its format is {version}, and this release reads up to {PROVENANCE_FORMAT}. Update the plugin."
        )
    if record["job"] != job:
        raise ValueError(f"it holds settings for {record['job']}, and not for {job}.")
    return JOBS[job].from_plain(record["settings"])


def as_python(settings: Settings, *inputs: str, **extras: Any) -> str:
    """Return the call that runs a job. ``inputs`` are the code of its first arguments."""
    arguments = settings.changed()
    if isinstance(settings, SeaSettings):
        if arguments.pop("ships", None) is not None:
            arguments["ship"] = list(settings.ships)
        if [arguments.pop(name, None) for name in ("rows", "columns")] != [None, None]:
            arguments["shape"] = settings.rows, settings.columns
    if arguments.get("penalty") == "none":
        arguments["penalty"] = None
    return _call(job_of(settings), inputs, extras | arguments)


def _call(name: str, inputs: tuple[str, ...], arguments: Mapping[str, Any]) -> str:
    return f"sc.{name}({', '.join([*inputs, *(f'{key}={_literal(value)}' for key, value in arguments.items())])})"


def _literal(value: Any) -> str:
    if isinstance(value, Settings):
        return _call(type(value).__name__, (), value.changed())
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)
