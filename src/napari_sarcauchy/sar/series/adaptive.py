"""Adaptive despeckling of a series: each plane alone, then their super-image, then each again with that as a guide."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.arrays import Array
from ...core.progress import Work, part, share
from ..despeckling import despeckling_known
from ..image.speckle import Speckle
from .fusion import Dated, Guide, fused
from .pooling import pooled
from .stack import Layout

_TYPICAL_WEIGHT = 0.8  # of a plane in the super-image


def guided(
    intensities: Sequence[Array],
    alone: Sequence[Array],
    speckles: Sequence[Speckle],
    layout: Layout,
    corner: tuple[int, int] = (0, 0),
) -> Work[list[Dated]]:
    """Planes are near unit level, with NaN for no-data. ``alone`` are the logarithms of them despeckled one by one."""
    planes: dict[int, Dated] = {}
    for members in layout.pools():
        pool = pooled([intensities[n] for n in members], [alone[n] for n in members])
        typical = sorted((speckles[n] for n in members), key=lambda each: each.looks)[len(members) // 2]
        speckle = replace(typical, looks=typical.looks * max(_TYPICAL_WEIGHT * len(members), 1))
        smooth = yield from part(despeckling_known(pool.mean, speckle, corner), (0, 0), None)
        guide = Guide.of(pool, smooth, typical.looks)
        for n, weight in zip(members, pool.weights, strict=True):
            planes[n] = Dated(intensities[n], alone[n], speckles[n], weight, guide)
    return [planes[n] for n in range(len(intensities))]


def fusing(planes: list[Dated], layout: Layout, strength: float, gains: list[bool], results: list[Array]) -> Work[None]:
    """Overwrite ``results``, a plane at a time."""
    for number, plane in enumerate(planes):
        if not gains[number] and strength == 1:
            continue
        twin = layout.twin_of(number)
        work = fused(plane, None if twin is None else planes[twin], strength)
        results[number] = yield from part(work, share(number, len(planes)), lambda _: results)
