"""Saved settings: one provenance record, as JSON. A saved result holds its own, and serves as well."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core.memory import check_metadata_size
from ..core.settings import Settings
from ..io.access.atomic import write_text
from ..io.access.errors import naming
from ..io.bands.scenes import Stated
from ..io.reading import read_scenes
from ..io.writing import IMAGES
from ..sar.image.provenance import PROVENANCE_FORMAT, provenance
from ..sar.image.scene import Record
from .catalogue import JOBS, job_of


def write_settings(path: Path, settings: Settings) -> None:
    record = {key: value for key, value in provenance(job_of(settings).name, settings, {}).items() if key != "chosen"}
    write_text(path, json.dumps(record, indent=2) + "\n")


def read_settings(path: Path, job: str) -> Any:
    """Return the settings of the last run of this job that a file records."""
    with naming(path):
        records = records_in(path)
        matching = [each for each in records if isinstance(each, Mapping) and each.get("job") == job]
        return settings_in((matching or records or [None])[-1], job)


def records_in(path: Path) -> list[Any]:
    """Return the provenance of a saved image or of saved ships, or the one record of saved settings, unchecked."""
    if path.suffix.lower() in IMAGES:
        # A band that was only carried along has a shorter history than the rest.
        fullest = max(read_scenes(path, Stated(), largest=0), key=lambda each: len(each.provenance))
        return list(fullest.provenance)
    check_metadata_size(path.stat().st_size)
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"it is not JSON ({error}).") from error
    about = content.get("sarcauchy") if isinstance(content, dict) else None
    return about.get("provenance", []) if about else [content]


def checked_record(record: object) -> Record:
    if not isinstance(record, Mapping) or not isinstance(record.get("settings"), Mapping) or "job" not in record:
        raise ValueError("it holds no saved settings. A job's name and its settings were expected.")
    if not isinstance(version := record.get("format"), int):
        raise ValueError(f"its format must be a whole number, with no quotes, such as 1, and not {version!r}.")
    if version > PROVENANCE_FORMAT:
        raise ValueError(
            f"its format is {version}, and this release reads up to {PROVENANCE_FORMAT}. Update the plugin."
        )
    return record


def settings_in(record: object, job: str) -> Any:
    """Return the settings in a provenance record of this job."""
    checked = checked_record(record)
    if checked["job"] != job:
        raise ValueError(f"it holds settings for {checked['job']}, and not for {job}.")
    return JOBS[job].settings.from_plain(checked["settings"])
