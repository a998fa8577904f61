"""From the bands that a reader found to scenes. Every format passes through here."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...core.memory import free_memory
from ...core.settings import Settings, setting
from ...sar.geometry.ground import geometry_at, ground_spacing, middle_of_grid
from ...sar.geometry.radar import Viewing
from ...sar.image.names import (
    date_in,
    domain_named,
    domain_of_product,
    is_coefficient,
    kind_named,
    kind_of_file,
    polarisation_in,
    words_of,
)
from ...sar.image.patches import survey
from ...sar.image.plausibility import decibel_scale, fill_note, implausible, leaning_note, undeclared_fills
from ...sar.image.radiometry import PLAIN, guess_domain, sample_of
from ...sar.image.scene import Scene
from ..access.errors import check_size
from .band import Band
from .kinds import has_speckle, is_wrapped_phase, kind_of_values
from .pairing import with_parts_paired

_LARGEST_LOADED = 17_000_000  # pixels; a larger band stays on disk
_MOST_LOADED = 4 * _LARGEST_LOADED  # pixels in all of a file's bands
_SAME_ANGLE, _SAME_SIZE = 0.2, 0.03  # degrees, and a share, within which the metadata's own figures stand
_NO_UNIT = re.compile(r"|1|-|dn|none|n/a|unknown|counts?|\w+less|digital.numbers?|m\W*[2²].*m\W*[2²]", re.I)
_LARGEST_NUMBER = 1000  # the median of a product's amplitude, as whole numbers


@dataclass(frozen=True, kw_only=True)
class Stated(Settings):
    """What a user knows of a file's numbers. Each takes the place of what the file says, and of any guess."""

    scale: float | None = setting(
        None,
        "Scale",
        "Multiplies the stored numbers of backscatter: 0.01 for hundredths of a dB.",
        limits=(-1e30, 1e30),
    )
    offset: float | None = setting(None, "Offset", "Is added after the scale.", limits=(-1e30, 1e30))
    nodata: float | None = setting(None, "No-data", "A stored number that stands for no data.", limits=(-1e308, 1e308))

    def __post_init__(self) -> None:
        if self.nodata != self.nodata:  # NaN is no-data anyway
            object.__setattr__(self, "nodata", None)
        super().__post_init__()
        if self.scale == 0:
            raise ValueError("scale must not be 0, which would leave nothing of the values.")


def scenes_of(bands: Sequence[Band], stem: str, stated: Stated, largest: float = math.inf) -> list[Scene]:
    """``stem`` is the file's name, which tells of a band what nothing else does."""
    for band in bands:
        check_size(band.stored.shape[0], band.stored.shape[1], len(bands))
    if stated.nodata is not None:
        bands = [replace(band, fills=(stated.nodata, *band.fills)) for band in bands]
    bands = with_parts_paired(bands)
    largest = min(largest, largest_loaded(len(bands)))
    return [_scene(band, stem, stated, len(bands) == 1, largest) for band in bands]


def largest_loaded(bands: int) -> int:
    """Return the most pixels of a band that is read at once, in a file with so many. A larger one stays on disk."""
    return min(_LARGEST_LOADED, _MOST_LOADED // max(bands, 1))


def _scene(band: Band, stem: str, stated: Stated, is_alone: bool, largest: float) -> Scene:
    details = _named(band, stem) | dict(band.details)
    details["spacing"] = details.get("spacing") or ground_spacing(details.get("georeference"), band.stored.shape)
    details |= _own_geometry(details, band.stored.shape)
    if kind := details.pop("kind", None) or _kind(band, stem, is_alone):
        details |= {"kind": kind, "unit": band.unit or None, "domain_guessed": False, "looks": None}
        details.setdefault("nodata", _nodata(band))
        values = band.stored if kind == "colour" else band.values  # a picture stays in bytes, with 0 for no-data
        return Scene(_loaded(values, largest), PLAIN, name=band.name, **details)
    if is_stated := (stated.scale, stated.offset) != (None, None):
        scale, offset = stated.scale or band.scale, band.offset if stated.offset is None else stated.offset
        band = replace(
            band, scale=scale, offset=offset, domain=None if details.pop("domain_guessed", 0) else band.domain
        )
    values, notes = _loaded(band.values, largest), list(details.get("notes", ()))
    domain = "complex" if values.dtype.kind == "c" else band.domain
    # A vendor's own values need no checking, and in an archive the survey would take a pass over all of it.
    # A result of ours comes back as it was saved.
    is_unchecked = domain is None or details.get("domain_guessed") is not None or isinstance(values, np.ndarray)
    if is_unchecked and not details.get("provenance"):
        band, values = _plausible(band, values, notes, may_scale=not is_stated)
    if domain is None:
        domain, details["domain_guessed"] = _domain(band, survey(values), stem, notes)
    details |= {"notes": tuple(dict.fromkeys(notes))}
    details.setdefault("nodata", _nodata(band))
    return Scene(values, domain, name=band.name, **details)


def _own_geometry(details: dict[str, Any], shape: tuple[int, ...]) -> dict[str, Any]:
    """Metadata often gives no viewing geometry, or that of the whole scene from which the image was cut."""
    place, viewing, spacing = map(details.get, ("georeference", "viewing", "spacing"))
    if not (place and place.track) or details.get("provenance") or (viewing and not place.sensor):
        return {}
    local = geometry_at(place, middle_of_grid(shape), None, None)
    if not (local.incidence and local.range_over_velocity and local.spacing):
        return {}
    if viewing and abs(viewing.incidence - local.incidence) < _SAME_ANGLE:
        return {}
    own = Viewing(local.incidence, local.range_over_velocity, viewing.azimuth_axis if viewing else 0)
    return {
        "viewing": own,
        "spacing": spacing if spacing and np.allclose(spacing, local.spacing, _SAME_SIZE) else local.spacing,
    }


def _named(band: Band, stem: str) -> dict[str, Any]:
    return {
        "polarisation": polarisation_in(band.label) or polarisation_in(stem),
        "date": date_in(band.label) or date_in(stem),
    }


def _kind(band: Band, stem: str, is_alone: bool) -> str | None:
    if band.domain or band.stored.dtype.kind == "c":
        return None
    if kind := kind_named(band.label, band.unit):
        return kind
    if (
        not polarisation_in(band.label)
        and not is_coefficient(band.about)
        and (kind := kind_named(band.about, band.unit))
    ):
        return kind
    if domain_named(f"{band.unit} {band.label}") or is_coefficient(band.label) or polarisation_in(band.label):
        return None
    sample = survey(band.values)
    if not is_alone:
        return kind_of_values(sample)
    kind = kind_of_file(stem)
    if kind and (not has_speckle(sample) or (kind == "other" and date_in(stem) and not polarisation_in(stem[-3:]))):
        return kind
    return "phase" if is_wrapped_phase(sample) else None


def _loaded(values: Any, largest: float) -> Any:
    if isinstance(values, LazyImage) and values.size > min(largest, free_memory() / 100):
        return values
    return np.ascontiguousarray(values, values.dtype.newbyteorder("="))


def _nodata(band: Band) -> float | None:
    """Once the numbers are shifted, one that stood for no-data may be a good value."""
    return None if not band.fills else math.nan if band.offset or band.logarithmic else band.fills[0]


def _plausible(band: Band, values: Any, notes: list[str], may_scale: bool) -> tuple[Band, Any]:
    """Return the band and its values without any undeclared fill, and in dB if they are scaled dB."""
    if fills := undeclared_fills(survey(values)):
        notes.append(fill_note(fills))
        band = Band(values, band.name, label=band.label, about=band.about, unit=band.unit, fills=tuple(fills))
        values = _loaded(band.values, values.size * isinstance(values, np.ndarray))
    if (scale := decibel_scale(sample := survey(values))) == 1:
        return band, values
    if scale is None or not may_scale:
        notes.append(implausible(sample, scale))  # it opens as it is, and jobs refuse it
        return band, values
    notes.append(
        f"No radar gives these values, so they are taken for dB with a scale of {scale:g}. If not, state the scale."
    )
    return replace(band, unit="dB"), _loaded(
        Band(values, band.name, scale=scale).values, values.size * isinstance(values, np.ndarray)
    )


def _domain(band: Band, sample: Array, stem: str, notes: list[str]) -> tuple[str, bool]:
    """Return the domain, and whether it is a guess."""
    if named := domain_named(band.unit) or domain_named(band.label):
        return named, False
    if not (_NO_UNIT.fullmatch(band.unit.strip()) or is_coefficient(band.unit)):
        notes.append(f"Its unit {band.unit[:40]!r} is not understood, so the domain is guessed from the values.")
    values = sample_of(sample)
    # Tools often store a product's integers as floats.
    is_whole = (
        values.size and values.min() > 0 and (values == np.rint(values)).all() and np.median(values) < _LARGEST_NUMBER
    )
    guess = "amplitude" if is_whole else guess_domain(sample)
    is_integer = is_whole or sample.dtype.kind in "ui"
    if guess == "amplitude" and is_integer and (note := leaning_note(sample)):
        notes.append(note)
    # A name outlives a conversion to dB, so it counts only where the values allow it.
    product = domain_of_product(stem) or (
        "intensity" if is_coefficient(f"{band.label} {band.about}") and not is_integer else None
    )
    if product and "db" in (product, guess):
        return guess, False
    return product or guess, product is None and domain_named(" ".join(words_of(stem)[-1:])) != guess
