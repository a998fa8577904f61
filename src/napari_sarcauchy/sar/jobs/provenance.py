"""The record of how a result was made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.release import VERSION
from ..image.scene import Scene
from .settings import Settings, plain

PROVENANCE_FORMAT = 1


def provenance(job: str, settings: Settings, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Return the record of how a result was made."""
    return {
        "format": PROVENANCE_FORMAT,
        "version": VERSION,
        "job": job,
        "settings": settings.as_plain(),
        "chosen": plain(chosen),
    }


def recorded(scene: Scene, job: str, settings: Settings | None = None, **chosen: Any) -> Scene:
    """Return a scene whose provenance ends with this job."""
    return replace(scene, provenance=(*scene.provenance, provenance(job, settings or Settings(), chosen)))


def is_despeckled(image: Any) -> bool:
    """Tell whether a scene's provenance has a job that takes the speckle out."""
    return isinstance(image, Scene) and any(
        each["job"].startswith("despeckle") or (each["job"] == "super_resolve" and "looks" in each["chosen"])
        for each in image.provenance
    )
