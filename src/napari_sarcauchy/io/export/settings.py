"""Saved settings: one provenance record, as JSON. A saved result holds its own, and serves as well."""

import json
from pathlib import Path
from typing import Any

from ...sar.jobs.catalogue import job_of, settings_in
from ...sar.jobs.provenance import provenance
from ...sar.jobs.settings import Settings
from ..access.atomic import write_text
from ..access.errors import check_metadata_size, naming
from ..reading import read
from ..writing import IMAGES


def write_settings(path: Path, settings: Settings) -> None:
    record = provenance(job_of(settings), settings, {})
    del record["chosen"]
    write_text(path, json.dumps(record, indent=2) + "\n")


def read_settings(path: Path, job: str) -> Settings:
    with naming(path):
        if path.suffix.lower() in IMAGES:
            records: list[Any] = list(read(path)[0].provenance)
        else:
            check_metadata_size(path.stat().st_size)
            try:
                content = json.loads(path.read_bytes())
            except ValueError as error:
                raise ValueError(f"it is not JSON ({error}).") from error
            about = content.get("sarcauchy") if isinstance(content, dict) else None  # saved wakes
            records = about.get("provenance", []) if about else [content]
        matching = [each for each in records if isinstance(each, dict) and each.get("job") == job]
        return settings_in((matching or records or [None])[-1], job)
