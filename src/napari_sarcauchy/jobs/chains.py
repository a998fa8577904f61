"""The chain of jobs that a result's provenance records."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..core.settings import Settings
from ..io.access.errors import naming
from ..sar.image.scene import Record, Scene
from ..sar.preparation import PrepareSettings
from ..sar.series import Changes
from ..sar.ships import Vessel
from ..sar.wakes import Wake
from .catalogue import JOBS
from .declaring import Job
from .saved_settings import checked_record, records_in

Recipe = Scene | Changes | Sequence[Scene | Vessel | Wake] | str | os.PathLike[str]


class Link(NamedTuple):
    job: Job[Any]
    settings: Settings
    given: Sequence[str]
    """The inputs that it had beside its source, such as a mask, which a record does not hold."""


def chain_of(recipe: Recipe) -> list[Link]:
    """Return the jobs that made a result, the first first, without one that made its source from nothing."""
    if isinstance(recipe, str | os.PathLike):
        with naming(Path(recipe)):
            return _chain_in(records_in(Path(recipe)))
    try:
        return _chain_in(_records_of(recipe))
    except ValueError as error:
        raise ValueError(f"The recipe cannot be repeated: {error}") from error


def _records_of(result: object) -> Sequence[Record]:
    if isinstance(result, list | tuple):  # a band that was only carried along has a shorter history than the rest
        return max(map(_records_of, result), key=len, default=())
    if isinstance(result, Changes):
        return _records_of(result.where)
    if isinstance(result, Vessel | Wake):
        return _records_of(result.scene)
    return result.provenance if isinstance(result, Scene) else ()


def _chain_in(stored: Sequence[object]) -> list[Link]:
    records, chain = list(map(checked_record, stored)), list[Link]()
    while records:
        record = records.pop()
        if record["job"] == "sample_posterior":
            raise ValueError("it is a sample of a posterior. Repeat the job itself, or call sample_posterior again.")
        if (job := JOBS.get(str(record["job"]))) is None:
            raise ValueError(f"it was made by {record['job']}, which this release does not have. Update the plugin.")
        settings = job.settings.from_plain(record["settings"])
        if isinstance(settings, PrepareSettings):
            steps = _popped_steps(records, settings)
            follows_a_job = any(each["job"] not in ("simulate_sea", "degrade") for each in records)
            if follows_a_job and "remove_thermal_noise" not in steps:
                # Its source was a saved result, with no noise tables. Handed on in memory, it would still have them.
                settings = replace(settings, remove_noise=False)
        # Damage that was done to score a later job is no part of the recipe.
        if job.takes and not (job.name == "degrade" and chain):
            chain.insert(0, Link(job, settings, record.get("chosen", {}).get("given", ())))
    if not chain:
        raise ValueError("it records no job that takes an input. Give a scene or a file that one of the jobs made.")
    return chain


def _popped_steps(records: list[Record], settings: PrepareSettings) -> list[str]:
    """Take away the records that Prepare's steps left just before its own, and return their jobs."""
    is_on = {
        "remove_thermal_noise": settings.remove_noise is not False,
        "join_bursts": settings.join_bursts or settings.geocode,
        "multilook": True,
        "despeckle": settings.despeckle,
        "geocode": settings.geocode,
    }
    steps = []
    for name in reversed(is_on):
        if is_on[name] and records and records[-1]["job"] == name:
            steps.append(records.pop()["job"])
    return steps
