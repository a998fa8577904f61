"""The record of how a result was made."""

from collections.abc import Mapping
from typing import Any

from ...core.release import VERSION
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
