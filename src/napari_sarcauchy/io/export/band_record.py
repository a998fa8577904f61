"""What a saved band says of itself, as JSON in one tag. The format has a version, and old ones must stay readable."""

import json
import math
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ...core.settings import plain
from ...sar.geometry.ground import map_spacing
from ...sar.geometry.radar import Viewing
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ..access.errors import check_metadata_size
from ..bands.band import Band
from .sensor_record import geometry_record, with_geometry

FORMAT = 2


def record_of(scene: Scene) -> str:
    record = {
        "format": FORMAT,
        "domain": scene.domain,
        "domain_guessed": scene.domain_guessed,
        "kind": scene.kind,
        "unit": scene.unit,
        "polarisation": scene.polarisation,
        "date": scene.date and scene.date.isoformat(),
        "notes": scene.notes,
        "spacing": scene.spacing,
        "looks": scene.looks,
        "viewing": scene.viewing and scene.viewing._asdict(),
        "provenance": scene.provenance,
        "shape": scene.shape,
        "in_source": scene.in_source,
        "geometry": geometry_record(scene.georeference),
    }
    return json.dumps(plain(record))


def with_record(band: Band, text: str | None) -> Band:
    """Return a band with all that its record holds."""
    if text is None:
        return band
    check_metadata_size(len(text))
    record = json.loads(text)
    if record["format"] > FORMAT:
        raise ValueError(f"it was saved by a later release, in format {record['format']}. Update napari-sarcauchy.")
    record = _from_format_1(record, band) if record["format"] == 1 else record
    if tuple(record["shape"]) != band.stored.shape:  # another tool has cut or warped the image, and copied the tag
        record |= {"spacing": None, "geometry": record["geometry"] | {"sensor": None}}
    return replace(band, domain=record["domain"], unit=record["unit"] or "").knowing(
        **{name: record[name] for name in ("domain_guessed", "looks", "polarisation")},
        kind=record["kind"] if record["domain"] == PLAIN else None,
        date=record["date"] and datetime.fromisoformat(record["date"]),
        notes=tuple(record["notes"]),
        spacing=record["spacing"] and tuple(record["spacing"]),
        viewing=record["viewing"] and Viewing(**record["viewing"]),
        provenance=tuple(record["provenance"]),
        in_source=tuple(record["in_source"]),
        georeference=with_geometry(band.details.get("georeference"), record["geometry"]),
    )


def _from_format_1(record: dict[str, Any], band: Band) -> dict[str, Any]:
    """Format 1 took a map's own metres for the ground's, so such a spacing is worked out again."""
    own = map_spacing(band.details.get("georeference"))
    is_the_maps = own and record["spacing"] and np.allclose(own, record["spacing"])
    added: dict[str, Any] = {"kind": "backscatter", "unit": None, "polarisation": None, "date": None, "notes": ()}
    # It kept no crop's corner, but an enlargement shows in the provenance.
    step = 1 / math.prod(each["settings"].get("factor", 1) for each in record["provenance"])
    added |= {"in_source": (0, 0, step, step), "shape": band.stored.shape, "geometry": geometry_record(None)}
    return record | added | ({"spacing": None} if is_the_maps else {})
