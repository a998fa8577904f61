"""Sorting what was given into the polarisations of the date, those of an earlier one, and the radar's shadow."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.lazy import changed
from ...core.progress import Progress, Work
from ..geocoding import aligned_to
from ..image.radiometry import PLAIN
from ..image.scene import Scene

_MOST_BANDS = 4  # the polarisations that a radar has
# By a mask's name, the bit that means shadow. Prepare's and OPERA's masks have 1 for it, and HyP3's has 16.
_SHADOW_BITS = {r"ls_map": 16, r"shadow|OPERA.*mask": 1}
_INVALID = 255  # in such a mask


class Sorted(NamedTuple):
    """All are on one grid."""

    bands: list[Scene]
    earlier: list[Scene]
    shadow: Scene | None

    def each(self, change: Callable[[Scene], Scene]) -> "Sorted":
        return Sorted(
            list(map(change, self.bands)), list(map(change, self.earlier)), self.shadow and change(self.shadow)
        )


def sorting(planes: Sequence[Scene], earlier: Sequence[Scene], shadow: Scene | None) -> Work[Sorted]:
    """Among ``planes`` of several dates the last is mapped, and the one before it is the earlier."""
    bands, earlier = ([each for each in own if each.domain != PLAIN] for own in (planes, earlier))
    dates = sorted({each.date.date() for each in bands if each.date})
    if len(dates) > 1:
        if earlier or not all(each.date for each in bands):
            raise ValueError("The images are of several dates. Give those of one, and any others as earlier.")
        earlier, bands = ([each for each in bands if each.date and each.date.date() == day] for day in dates[-2:])
        yield Progress("Preparing", 0, note=f"The water is that of {dates[-1]}, compared with {dates[-2]}.")
    if not 0 < len(bands) <= _MOST_BANDS:
        raise ValueError(f"Water is found in up to four polarisations of one image, and these are {len(bands)} bands.")
    if earlier:
        bands, earlier = yield from _comparable(bands, earlier)
    for band in (each for each in planes if each.domain == PLAIN):
        if shadow is None and (bit := _shadow_bit(band)):
            shadow = replace(band, data=changed(band.data, partial(_has_bit, bit=bit)))
        else:
            yield Progress("Preparing", 0, note=f"{band.name} is not used. If it marks shadow, give it as that.")
    return Sorted(bands, earlier, shadow).each(partial(aligned_to, bands[0]))


def _comparable(bands: list[Scene], earlier: list[Scene]) -> Work[tuple[list[Scene], list[Scene]]]:
    if bands[0].date and earlier[0].date and earlier[0].date > bands[0].date:
        yield Progress("Preparing", 0, note="The earlier image has the later date, so the flood is what has dried.")
    own, others = ({each.polarisation: each for each in group} for group in (bands, earlier))
    if None in own or None in others:
        if len(bands) != len(earlier):
            raise ValueError(f"The date has {len(bands)} bands and the earlier one {len(earlier)}. Give the same.")
        return bands, earlier
    if len(others) < len(earlier) or not (shared := [name for name in own if name in others]):
        raise ValueError("The earlier images must be of one date, and have a polarisation of the later ones.")
    if len(shared) < max(len(own), len(others)):
        yield Progress("Preparing", 0, note=f"Only {' and '.join(map(str, shared))} is used, which both dates have.")
    return [own[name] for name in shared], [others[name] for name in shared]


def is_shadow_mask(band: Scene) -> bool:
    """Tell whether a band is a product's own mask, whose codes are known."""
    return _shadow_bit(band) is not None


def _shadow_bit(band: Scene) -> int | None:
    return next(
        (bit for name, bit in _SHADOW_BITS.items() if band.kind == "mask" and re.search(name, band.name, re.I)), None
    )


def _has_bit(values: Array, bit: int) -> Array:
    codes = np.nan_to_num(values).astype(int)
    return (codes & bit > 0) & (codes != _INVALID)
