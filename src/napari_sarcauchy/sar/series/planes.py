"""From planes in their own domains and units to the methods, and back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..despeckling import DespeckleSettings, despeckling
from ..image.nodata import NoDataError, filled, find_missing
from ..image.patches import survey
from ..image.radiometry import from_intensity, to_intensity
from ..image.scene import Scene, whole_of
from ..image.speckle import Speckle
from ..jobs.progress import Job, Progress, noting, part, relayed
from ..jobs.restoration import Known
from .adaptive import fusing, guided
from .fusion import levelled
from .joint import solving_jointly
from .quegan import quegan
from .settings import SeriesSettings
from .stack import Layout


def one_by_one(settings: SeriesSettings, domain: str) -> DespeckleSettings:
    """Return the settings with which each plane is first despeckled, and its speckle measured."""
    method = "boxcar" if settings.method == "quegan" else "adaptive"
    shared = {name: getattr(settings, name) for name in ("looks", "penalty", "gamma")}
    return DespeckleSettings(method=method, domain=domain, refine=settings.method == "adaptive", **shared)


def restoring_planes(
    planes: Sequence[Scene], layout: Layout, settings: SeriesSettings, knowns: Sequence[Known]
) -> Job[list[Array]]:
    """Return each plane's values in its own domain. Empty ``knowns`` gather what is measured; full ones are used."""
    alone: list[Array] = []
    domains = ["intensity" if each.domain == "complex" else each.domain for each in planes]
    has_noted = False

    def first_note(progress: Progress) -> Progress:
        nonlocal has_noted
        note, has_noted = None if has_noted else progress.note, has_noted or bool(progress.note)
        return replace(progress, note=note, step=progress.step if settings.method == "adaptive" else None)

    def so_far(latest: Array) -> list[Array]:
        return [*alone, latest, *[np.full_like(latest, np.nan)] * (len(planes) - len(alone) - 1)]

    for number, (plane, known) in enumerate(zip(planes, knowns, strict=True)):
        if (
            number
            and not known
            and _is_native(plane)
            and _is_native(planes[0])
            and knowns[0].get("source speckle", True) is None
        ):
            # The dates of a series were made alike, so the slow search for a source grid is not repeated.
            known |= {name: knowns[0][name] for name in ("source speckle", "interpolated") if name in knowns[0]}
        job = noting(despeckling(plane, one_by_one(settings, plane.domain), known), chosen := Known())
        try:
            result = yield from part(
                relayed(job, first_note), (0.6 * number / len(planes), 0.6 * (number + 1) / len(planes)), so_far
            )
        except NoDataError:
            yield Progress("Preparing", 0, note=f"{plane.name} has no valid pixel, and stays empty.")
            alone.append(np.full(plane.shape, np.nan, np.float32))
            continue
        known.setdefault("chosen", chosen)
        alone.append(result.data)
    if not any(knowns):
        raise NoDataError("No plane has a valid pixel: all are NaN or no-data.")

    scales = [np.float32(known.get("scale", 1)) for known in knowns]
    intensities = [
        _in_unit(np.asarray(plane), plane.domain, scale) for plane, scale in zip(planes, scales, strict=True)
    ]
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

    together = _together(
        intensities, results, [_speckle(known) for known in knowns], layout, settings, whole_of(planes[0])[1]
    )
    yield from part(together, (0.6, 1), in_domain)
    return in_domain(results)


def _is_native(plane: Scene) -> bool:
    """Tell whether a plane has data, and was not resampled here."""
    return not plane.notes and bool(np.isfinite(survey(plane.data)).any())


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


def _together(
    intensities: list[Array],
    results: list[Array],
    speckles: list[Speckle],
    layout: Layout,
    settings: SeriesSettings,
    corner: tuple[int, int],
) -> Job[None]:
    """Overwrite ``results``, which start as the planes despeckled one by one."""
    if settings.method == "adaptive":
        planes = yield from guided(intensities, list(map(np.log, results)), speckles, layout, corner)
        yield from fusing(planes, layout, settings.strength, results)
        return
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
