"""A series of any size, tile by tile into GeoTIFFs."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Tile, Window, tiles
from ...sar.image.nodata import NoDataError
from ...sar.image.scene import Scene, part_of, whole_of
from ...sar.image.thermal_noise import without_noise
from ...sar.jobs.progress import Job, Progress, part, silently
from ...sar.jobs.restoration import Known
from ...sar.series import ChangeSettings, Layout, Series, SeriesSettings, series_of
from ...sar.series.changes import as_changes, planning_test, stacks_in
from ...sar.series.job import described
from ...sar.series.omnibus import ChangeTest, tested
from ...sar.series.planes import gaining, one_by_one, restoring_planes
from ..access.atomic import check_target
from ..export.geotiff import BLOCK, GeoTiffWriter, creating
from ..writing import IMAGES, check_suffix
from .computing import Computer, computer_at
from .restoring import TILE, coarseness, planned

_PIXELS = 6_000_000  # in one tile, over all its planes
_MARGIN = 64  # pixels, for the despeckler and then the fusion


def processing_series(
    images: Any,
    outputs: Callable[[Series], list[Path]],
    settings: SeriesSettings,
    scheduler: str | None = None,
    tile: int | None = None,
    changes: tuple[Path, ChangeSettings] | None = None,
) -> Job[list[Path]]:
    """``outputs`` gives the file of each plane. Planes with one file are its bands."""
    tile = TILE.checked("tile", tile)
    series = yield from series_of(images, settings.domain, settings.register)
    paths, sources = outputs(series), [path for each in series.planes for path in each.sources]
    for path in {*paths, *([changes[0]] if changes else [])}:
        check_suffix(path, IMAGES, "Images")
        check_target(path, sources)
    if changes and changes[0].resolve() in map(Path.resolve, paths):
        raise ValueError("The changes need a file of their own. Give it another name.")
    test = (yield from planning_test(series, changes[1])) if changes else None
    plans = []
    for plane in series.planes:
        plan = yield from part(planned(plane, one_by_one(settings, plane.domain), True), (0, 0), None)
        plan.known.update({"chosen": plan.result.provenance[-1]["chosen"]} if plan.known else {})
        plans.append(plan)
    knowns, shape = [plan.known for plan in plans], series.planes[0].shape
    if not any(knowns):
        raise NoDataError("No plane has a valid pixel: all are NaN or no-data.")
    gains = gaining(
        [replace(plan.scene, domain=plane.domain) for plan, plane in zip(plans, series.planes, strict=True)], knowns
    )
    margin = _MARGIN * max(map(coarseness, knowns))
    side = tile or min(max(math.isqrt(_PIXELS // len(plans)) // BLOCK, 1), 4) * BLOCK
    pieces = list(tiles(shape, side, margin, BLOCK if side >= BLOCK else 32))
    empty = np.broadcast_to(np.float32(0), shape)
    results = [described(number, empty, known, series, settings) for number, known in enumerate(knowns)]

    def gather(tile: Tile) -> Callable[[], list[Array]]:
        planes = [
            Scene(np.asarray(plan.scene.data[tile.read]), plane.domain, looks=plane.looks)
            for plan, plane in zip(plans, series.planes, strict=True)
        ]
        corner = tuple(np.add(whole_of(series.planes[0])[1], [axis.start for axis in tile.read]).tolist())
        noises = [None if plan.noise is None else plan.noise[tile.own] for plan in plans]
        return partial(_restored, planes, corner, series.layout, settings, knowns, gains, tile.kept, noises)

    with computer_at(scheduler) as computer, ExitStack() as files:
        targets: dict[int, tuple[Any, int]] = {}
        for path in dict.fromkeys(paths):
            members = [number for number, each in enumerate(paths) if each == path]
            writer = files.enter_context(creating(path, [results[n] for n in members]))
            for band, number in enumerate(members):
                writer.describe(band, results[number])
                targets[number] = writer, band
        done = 0
        for finished in computer.results(pieces, gather):
            for number, values in enumerate(finished[1] if finished else ()):
                targets[number][0].put(targets[number][1], finished[0].own, values)  # type: ignore[index]
            done += finished is not None
            yield Progress("Processing tiles", done / len(pieces))
        if changes and test:
            bands = as_changes([empty] * 4, series, changes[1], test).images
            yield from _testing(series, test, files.enter_context(creating(changes[0], bands)), bands, side, computer)
        yield Progress("Saving", 1)
    return [*dict.fromkeys(paths), *([changes[0]] if changes else [])]


def _restored(
    planes: list[Scene],
    corner: Any,
    layout: Layout,
    settings: SeriesSettings,
    knowns: list[Known],
    gains: list[bool],
    kept: Window,
    noises: list[Any],
) -> list[Array]:
    unread = np.full((1, 1), np.nan)  # all that is measured of the whole is known already
    job = restoring_planes(
        [part_of(each, unread, corner) for each in planes], layout, settings, [dict(each) for each in knowns], gains
    )
    return [
        without_noise(np.ascontiguousarray(each[kept]), noise)
        for each, noise in zip(silently(job), noises, strict=True)
    ]


def _testing(
    series: Series, test: ChangeTest, writer: GeoTiffWriter, bands: list[Scene], side: int, computer: Computer
) -> Job[None]:
    for band, scene in enumerate(bands):
        writer.describe(band, scene)
    pieces = list(tiles(series.planes[0].shape, side, test.window, BLOCK if side >= BLOCK else 32))
    for finished in computer.results(pieces, lambda tile: partial(tested, stacks_in(series, tile.read), test)):
        if finished:
            for band, values in enumerate(finished[1]):
                writer.put(band, finished[0].own, values[finished[0].kept])
        yield Progress("Testing for changes", 1)
