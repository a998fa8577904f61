"""What a saved band says of itself, as JSON in one tag."""

import json
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.memory import check_metadata_size
from ...sar.geometry.ground import map_spacing
from ...sar.geometry.sensor_record import geometry_record
from ...sar.image.record import band_record, check_format, details_in
from ...sar.image.scene import Scene
from ..bands.band import Band


def record_of(scene: Scene) -> str:
    return json.dumps(band_record(scene))


def with_record(band: Band, text: str | None) -> Band:
    """Return a band with all that its record holds."""
    if text is None:
        return band
    check_metadata_size(len(text))
    record = json.loads(text)
    check_format(record)
    record = _from_format_1(record, band) if record["format"] == 1 else record
    if tuple(record["shape"]) != band.stored.shape:  # another tool has cut or warped the image, and copied the tag
        record |= {"spacing": None, "geometry": record["geometry"] | {"sensor": None}}
    details = details_in(record, band.details.get("georeference"))
    return replace(band, domain=record["domain"], unit=record["unit"] or "").knowing(**details)


def _from_format_1(record: dict[str, Any], band: Band) -> dict[str, Any]:
    """Format 1 took a map's own metres for the ground's, so such a spacing is worked out again."""
    own = map_spacing(band.details.get("georeference"))
    is_the_maps = own and record["spacing"] and np.allclose(own, record["spacing"])
    added: dict[str, Any] = {"kind": "backscatter", "unit": None, "polarisation": None, "date": None, "notes": ()}
    # It kept no crop's corner, but an enlargement shows in the provenance.
    step = 1 / math.prod(each["settings"].get("factor", 1) for each in record["provenance"])
    added |= {"in_source": (0, 0, step, step), "shape": band.stored.shape, "geometry": geometry_record(None)}
    return record | added | ({"spacing": None} if is_the_maps else {})
