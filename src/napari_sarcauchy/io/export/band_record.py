"""What a saved band says of itself, as JSON in one tag. The format has a version, and old ones must stay readable."""

import json
from typing import Any

from ...sar.geometry.radar import Viewing
from ...sar.image.scene import Scene
from ...sar.jobs.settings import plain
from ..access.errors import check_metadata_size

TAG, FORMAT = "SARCAUCHY", 1


def record_of(scene: Scene) -> str:
    record = {
        "format": FORMAT,
        "domain": scene.domain,
        "domain_guessed": scene.domain_guessed,
        "spacing": scene.spacing,
        "looks": scene.looks,
        "viewing": scene.viewing and scene.viewing._asdict(),
        "provenance": scene.provenance,
    }
    return json.dumps(plain(record))


def stored_details(text: str | None) -> dict[str, Any]:
    """Return the fields of a scene that a record holds."""
    if text is None:
        return {}
    check_metadata_size(len(text))
    record = json.loads(text)
    if record["format"] > FORMAT:
        raise ValueError(f"it was saved by a later release, in format {record['format']}. Update napari-sarcauchy.")
    details = {name: record[name] for name in ("domain", "domain_guessed", "looks")}
    details |= {"spacing": tuple(record["spacing"])} if record["spacing"] else {}
    viewing = record["viewing"] and Viewing(**record["viewing"])
    return details | {"viewing": viewing, "provenance": tuple(record["provenance"])}
