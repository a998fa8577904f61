"""A factor that a file states beside its format's own scale. Capella's is applied, and any other is named."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..access.text import number_in
from ..bands.band import Band

_FACTOR = re.compile(
    r"(?<!projection )(scale|scaling|cal(ibration)?)[_ ]?(factor|const(ant)?|gain)$"
    r"|add_offset$|^(scale|slope|gain|intercept)$",
    re.I,
)
_CAPELLA = "collect.image.scale_factor"


def with_stated_factor(band: Band, tags: Mapping[str, Any]) -> Band:
    if band.is_scaled:
        return band
    stated = {key: number_in(str(value).strip("[]")) for key, value in _flat(tags, "") if _FACTOR.search(key)}
    if scale := stated.get(f"TIFFTAG_IMAGEDESCRIPTION.{_CAPELLA}"):
        return replace(band, scale=scale, domain=None if band.stored.dtype.kind == "c" else "amplitude")
    unused = [
        f"{key.rpartition('.')[2][:40]} = {value:g}" for key, value in stated.items() if value not in (None, 0, 1)
    ]
    return band.noting(unapplied(" and ".join(unused[:2]))) if unused else band


def unapplied(stated: str) -> str:
    return f"The file states {stated}, which is not applied. If the values need it, state the scale."


def _flat(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Yield each value with its dotted name, also from within text that is JSON."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from _flat(each, f"{key}.{name}".lstrip("."))
    else:
        yield key, value
