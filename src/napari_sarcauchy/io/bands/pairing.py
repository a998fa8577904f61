"""Joining the I and Q planes of a complex image."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import paired
from ...sar.image.names import domain_named, kind_named
from ...sar.image.patches import survey
from ...sar.image.radiometry import floating
from .band import Band
from .kinds import is_wrapped_phase

_PARTS = {"i", "re", "real"}, {"q", "im", "imag", "imaginary"}
_FEWEST = 50  # values that are not zero, from which noise can be told
_LOPSIDED = 0.08  # the mean sign that noise may have, beyond chance
_SYMMETRY = 0.72, 1.4  # of the upper tail to the lower. Speckle in dB can straddle zero too, but it leans low.


def with_parts_paired(bands: Sequence[Band]) -> list[Band]:
    """Pair by the bands' names or units, or else where two in a row are each noise about zero."""
    left, done = list(bands), []
    while left:
        band = left.pop(0)
        fitting = [other for other in left if _may_pair(band, other)]
        part, rest = _part_of(band)
        named = next((other for other in fitting if part is not None and _part_of(other) == (1 - part, rest)), None)
        if named:
            left.remove(named)
            band = _joined(*((named, band) if part else (band, named)))
        elif part is None and fitting[:1] == left[:1] != [] and _are_noise(band, left[0]):
            note = f"{band.name} and {left[0].name} look like I and Q, and are read as one."
            band = _joined(band, left.pop(0)).knowing(notes=(note,))
        done.append(band)
    return done


def _may_pair(*bands: Band) -> bool:
    is_open = all(each.domain is None and each.stored.dtype.kind in "if" + "u" * (each.offset < 0) for each in bands)
    return is_open and bands[0].stored.shape == bands[1].stored.shape


def _part_of(band: Band) -> tuple[int | None, list[str]]:
    """Return 0 for I or 1 for Q if the band says so, and the rest of its name."""
    pieces = [piece.lower() for piece in _pieces(band.label)]
    words = {*pieces, band.unit.strip().lower()}
    parts = [part for part, names in enumerate(_PARTS) if words & names]
    is_part = len(parts) == 1 and not domain_named(band.unit)
    return parts[0] if is_part else None, [each for each in pieces if each not in _PARTS[0] | _PARTS[1]]


def _pieces(text: str) -> list[str]:
    return [each for each in re.split(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])|(?<=[HV]{2})(?=[IiQq]\b)", text) if each]


def _joined(real: Band, imaginary: Band) -> Band:
    # Zero is the usual no-data value, and one part alone is often zero in good data.
    parts = (replace(each, fills=tuple(filter(None, each.fills))).values for each in (real, imaginary))
    label, name = real.label, real.name
    if _part_of(real)[0] is not None and real.label:
        label = re.sub(r"(?i)(?<![a-z])(i|re|real)(?![a-z])[\W_]?|(?<=[a-z])Real\b", "", label).strip("_ /")
        name = " ".join(label.join(name.rsplit(real.label, 1)).split()) or name
    elif number := re.search(r"\d+$", imaginary.name):
        name = f"{name}+{number[0]}"
    details = {"nodata": next(iter(real.fills), None), **real.details}
    return Band(paired(*parts), name, label=label, domain="complex", details=details)


def _are_noise(first: Band, second: Band) -> bool:
    if any(domain_named(f"{each.unit} {each.label}") or kind_named(each.label, each.unit) for each in (first, second)):
        return False

    def is_centred(values: Array) -> bool:
        signs = np.sign(values[values != 0])
        return signs.size >= _FEWEST and abs(signs.mean()) < _LOPSIDED + 3 / math.sqrt(signs.size)

    if not is_centred(one := np.nan_to_num(floating(survey(first.values)))):
        return False
    other = np.nan_to_num(floating(survey(second.values)))
    low, middle, high = np.quantile(one, [0.02, 0.5, 0.98])
    is_symmetric = _SYMMETRY[0] < (high - middle) / max(middle - low, 1e-30) < _SYMMETRY[1]
    return is_symmetric and is_centred(other) and is_centred(one * other) and not is_wrapped_phase(one)
