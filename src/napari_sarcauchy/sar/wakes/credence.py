"""How likely the lines behind a ship are to be its wake, and not a slick, a front or another ship's.

A few small networks weigh two dozen measures. They were trained on generated seas, with wakes and with phantoms.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import ndimage, special

from ...core.arrays import Array
from ..geometry.bearings import Point, direction, turn
from .lines.half_lines import Ray
from .lines.strips import BRIGHT, DARK, ROUGH
from .sea import SeenHull

WEIGHTS = Path(__file__).with_name("credence.npz")
_PARTS = 6  # of a line, each of which is measured apart
_FLANK = 6  # pixels beside a line, at least, that it is set against
_ELSEWHERE = 45  # degrees from a line, past which the Radon image shows the sea's own lines
_ONSET = 30  # pixels before a line's start, and after it


def evidence_of(
    first: Ray,
    named: Sequence[tuple[Ray, str]],
    field: Array,
    radon: Array,
    ship: Point,
    hull: SeenHull | None,
    track: float,
    knows_shift: bool,
) -> Array:
    """``field`` is as it was before any line was erased. Whether a hull shows at all is no part of the evidence."""
    others = math.sqrt(sum(ray.significance**2 for ray, _ in named if ray.bearing != first.bearing))
    to_start = np.subtract(first.start, ship)
    distance, aside = math.log1p(np.hypot(*to_start) / 4), math.log1p(abs(to_start @ direction(first.bearing + 90)) / 4)
    askew = min(float(hull.off_axis(track)) / 15, 4) * min(hull.slenderness - 1, 2) if hull else 0
    elsewhere = np.abs(radon[np.abs(turn(first.bearing, np.arange(360))) > _ELSEWHERE])
    elsewhere = np.quantile(elsewhere[elsewhere > 0], [0.9, 0.998]) if elsewhere.any() else [1, 1]
    return np.array(
        [
            math.log(max(first.significance, 1)),
            math.log1p(others),
            len({kind for _, kind in named}),
            max((ray.significance for ray, kind in named if kind == "kelvin" and ray is not first), default=0) ** 0.5,
            first.sort == DARK,
            first.sort == BRIGHT,
            math.log(first.width),
            math.log(first.length),
            distance,
            distance * knows_shift,
            aside,
            knows_shift,
            askew,
            *np.log(elsewhere),
            *_along(first, field),
        ],
        np.float32,
    )


def confidence_of(evidence: Array) -> float:
    mean, scale, inner, biases, outer, last = _weights()
    hidden = np.tanh(((evidence - mean) / scale).clip(-4, 4) @ inner + biases)
    return float(special.expit(hidden @ outer + last))


@cache
def _weights() -> list[Array]:
    with np.load(WEIGHTS) as stored:
        return [stored[name] for name in ("mean", "scale", "inner", "biases", "outer", "last")]


def _along(ray: Ray, field: Array) -> list[float]:
    """Return how the line's contrast runs along it and before it, how straight it is, and how calm its flanks are."""
    half, flank = ray.width // 2, max(_FLANK, ray.width)
    along, aside = (
        np.arange(-max(ray.length // 2, 2 * _ONSET), ray.length),
        np.arange(-half - 2 * flank, half + 2 * flank + 1),
    )
    places = ray.start + along[:, None, None] * direction(ray.bearing) + aside[:, None] * direction(ray.bearing + 90)
    strip, usable = (
        ndimage.map_coordinates(field[channel], np.moveaxis(places, 2, 0), order=0)
        for channel in (int(ray.sort == ROUGH), 2)
    )
    strip = strip * (-1 if ray.sort == DARK else 1)
    is_on, is_beside = np.abs(aside) <= half, np.abs(aside) > half + 1

    def profile(first: float, last: float) -> Array:
        """Return the mean cut. Where little of it is usable, it tends to nothing."""
        rows = (along >= first) & (along < last)
        return strip[rows].sum(0) / (usable[rows].sum(0) + 3)

    def contrast(cut: Array) -> float:
        return float(cut[is_on].mean() - cut[is_beside].mean())

    whole = profile(0, ray.length)
    usual = max(contrast(whole), 1e-3)
    seen = along[(along >= 0) & usable.any(1)]
    ends = np.linspace(0, seen.max(initial=_PARTS) + 1, _PARTS + 1)
    cuts = [profile(*each) for each in pairwise(ends)]
    parts = np.clip([contrast(each) / usual for each in cuts], -1, 3)
    ridges = [aside[ndimage.uniform_filter1d(each, max(ray.width, 2)).argmax()] for each in cuts]
    stretches = (0, _ONSET), (-_ONSET - 5, -5), (along[0], -5)
    return [
        math.log(usual),
        parts[:2].mean(),
        parts[-2:].mean(),
        parts.min(),
        parts.std(),
        *(np.clip(contrast(profile(*each)) / usual, -1, 3) for each in stretches),
        math.log(0.1 + np.median(np.abs(ridges)) / (ray.width + 2)),
        min(abs(whole[aside > half].mean() - whole[aside < -half].mean()) / usual, 2),
        math.log(0.02 + np.std([each[is_beside] for each in cuts]) / usual),
        float(usable[along >= 0].mean()),
    ]
