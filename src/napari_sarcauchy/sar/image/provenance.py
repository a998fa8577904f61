"""The record of how a result was made."""

from collections.abc import Mapping
from dataclasses import replace

from ...core.release import VERSION
from ...core.settings import Settings, plain
from .scene import Record, Scene

PROVENANCE_FORMAT = 1


def provenance(job: str, settings: Settings, chosen: Mapping[str, object]) -> Record:
    """Return the record of one run. ``chosen`` is what the job worked out from the data."""
    return {
        "format": PROVENANCE_FORMAT,
        "version": VERSION,
        "job": job,
        "settings": settings.as_plain(),
        "chosen": plain(chosen),
    }


def recorded(scene: Scene, job: str, settings: Settings | None = None, **chosen: object) -> Scene:
    """Return a scene whose provenance ends with this job."""
    return replace(scene, provenance=(*scene.provenance, provenance(job, settings or Settings(), chosen)))


def is_despeckled(scene: Scene) -> bool:
    """Tell whether a scene's provenance has a job that takes the speckle out."""
    return any(
        each["job"].startswith("despeckle") or (each["job"] == "super_resolve" and "looks" in each["chosen"])
        for each in scene.provenance
    )
