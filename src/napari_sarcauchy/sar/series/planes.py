"""From planes in their own domains and units to the methods, and back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..despeckling import DespeckleSettings, despeckling, grid_hint
from ..image.nodata import NoDataError, filled, find_missing
from ..image.patches import survey
from ..image.radiometry import from_intensity, to_intensity
from ..image.scene import Scene, part_of, whole_of
from ..image.speckle import Speckle
from ..jobs.progress import Job, Progress, noting, part, relayed
from ..jobs.restoration import Known
from .adaptive import fusing, guided
from .fusion import levelled
from .joint import solving_jointly
from .pooling import related
from .quegan import quegan
from .settings import SeriesSettings
from .stack import Layout


def one_by_one(settings: SeriesSettings, domain: str) -> DespeckleSettings:
    """Return the settings with which each plane is first despeckled, and its speckle measured."""
    method = "boxcar" if settings.method == "quegan" else "adaptive"
    shared = {name: getattr(settings, name) for name in ("looks", "penalty", "gamma")}
    return DespeckleSettings(method=method, domain=domain, refine=settings.method == "adaptive", **shared)


def restoring_planes(
    planes: Sequence[Scene],
    layout: Layout,
    settings: SeriesSettings,
    knowns: Sequence[Known],
    gains: list[bool] | None = None,
) -> Job[list[Array]]:
    """Return each plane's values in its own domain. Empty ``knowns`` gather what is measured; full ones are used.

    A tile is given the whole scene's ``gains``, so that all are treated alike.
    """
    alone: list[Array] = []
    domains = ["intensity" if each.domain == "complex" else each.domain for each in planes]
    has_noted, hint = False, Known()
    planes = [part_of(replace(each, data=np.asarray(each)), *whole_of(each)) for each in planes]  # read once

    def first_note(progress: Progress) -> Progress:
        nonlocal has_noted
        note, has_noted = None if has_noted else progress.note, has_noted or bool(progress.note)
        return replace(progress, note=note, step=progress.step if settings.method == "adaptive" else None)

    def so_far(latest: Array) -> list[Array]:
        return [*alone, latest, *[np.full_like(latest, np.nan)] * (len(planes) - len(alone) - 1)]

    for number, (plane, known) in enumerate(zip(planes, knowns, strict=True)):
        if not known:
            known |= hint
        job = noting(despeckling(plane, one_by_one(settings, plane.domain), known), chosen := Known())
        try:
            result = yield from part(
                relayed(job, first_note), (0.6 * number / len(planes), 0.6 * (number + 1) / len(planes)), so_far
            )
        except NoDataError:
            yield Progress("Preparing", 0, note=f"{plane.name} has no valid pixel, and stays empty.")
            alone.append(np.full(plane.shape, np.nan, np.float32))
            known.clear()
            continue
        known.setdefault("chosen", chosen)
        alone.append(result.data)
        hint = hint or grid_hint(known)
    if not any(knowns):
        raise NoDataError("No plane has a valid pixel: all are NaN or no-data.")

    scales = [np.float32(known.get("scale", 1)) for known in knowns]
    intensities = [_in_unit(plane.data, plane.domain, scale) for plane, scale in zip(planes, scales, strict=True)]
    results = [
        np.where(np.isnan(intensity), np.nan, np.maximum(to_intensity(each, domain) / scale, 1e-12)).astype(np.float32)
        for each, domain, scale, intensity in zip(alone, domains, scales, intensities, strict=True)
    ]

    def in_domain(values: Any) -> list[Array]:
        """No-data keeps its own marks."""
        return [
            np.where(np.isnan(each), first, from_intensity(np.maximum(each, 1e-12) * scale, domain)).astype(first.dtype)
            for each, first, scale, domain in zip(values, alone, scales, domains, strict=True)
        ]

    speckles, corner = list(map(_speckle, knowns)), whole_of(planes[0])[1]
    if settings.method == "adaptive":
        gains = gains or gaining(planes, knowns)
        guides = yield from part(
            guided(intensities, list(map(np.log, results)), speckles, layout, corner), (0.6, 0.6), None
        )
        together = fusing(guides, layout, settings.strength, gains, results)
    else:
        together = _by_pools(intensities, results, speckles, layout, settings)
    yield from part(together, (0.6, 1), in_domain)
    return in_domain(results)


def gaining(planes: Sequence[Scene], knowns: Sequence[Known]) -> list[bool]:
    """Tell from their surveys which planes have anything to gain from the rest."""
    samples = (
        _in_unit(survey(plane.data), plane.domain, known.get("scale", 1))
        for plane, known in zip(planes, knowns, strict=True)
    )
    return related(samples, list(map(_speckle, knowns)))


def _in_unit(values: Array, domain: str, scale: Any) -> Array:
    intensity = np.minimum(to_intensity(values, domain) / scale, 1e12).astype(np.float32)
    return np.where(find_missing(values, domain), np.nan, intensity)


def _speckle(known: Known) -> Speckle:
    if "looks" not in known.get("chosen", ()):
        return Speckle(1)
    chosen = known["chosen"]
    return replace(
        known["speckle"],
        looks=chosen["looks"],
        correlation=tuple(chosen["correlation"]),
        interpolated=known.get("interpolated", False),
    )


def _by_pools(
    intensities: list[Array], results: list[Array], speckles: list[Speckle], layout: Layout, settings: SeriesSettings
) -> Job[None]:
    """Overwrite ``results``, which start as the planes despeckled one by one."""
    for members in layout.pools():
        own = [intensities[n] for n in members]
        if settings.method == "quegan":
            yield Progress("Filtering", 0)
            smooth: Any = quegan(own, settings.window)
        else:
            start = np.array([filled(results[n]) for n in members])
            observed = np.maximum(np.where(np.isnan(own), start, own), 1e-3 * start)
            job = solving_jointly(observed, np.log(start), speckles[members[0]], settings)
            smooth = yield from part(job, (0, 1), partial(_put, list(results), members))
            smooth = list(map(levelled, smooth, observed))
        results[:] = _put(results, members, smooth)


def _put(results: list[Array], members: list[int], planes: Any) -> list[Array]:
    own = dict(zip(members, planes, strict=True))
    return [np.where(np.isnan(each), each, own.get(n, each)) for n, each in enumerate(results)]
