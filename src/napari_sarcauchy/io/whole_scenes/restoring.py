"""Despeckling and super-resolution of a scene of any size, into a GeoTIFF.

The job first runs on a mosaic of patches from all over the scene. Every tile then uses what was measured there, so
all are treated alike.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...core.tiling import Tile, Window, finer, tiles
from ...sar.despeckling import DespeckleSettings, despeckling
from ...sar.image.nodata import NoDataError
from ...sar.image.patches import middle_of, survey
from ...sar.image.radiometry import PLAIN
from ...sar.image.resampling import coarsening
from ...sar.image.scene import Scene, part_of, whole_of
from ...sar.image.thermal_noise import with_noise, without_noise
from ...sar.jobs.catalogue import JOBS
from ...sar.jobs.inputs import made_plausible
from ...sar.jobs.progress import Job, Progress, part, relayed, run, silently
from ...sar.jobs.restoration import Known
from ...sar.jobs.settings import Spec
from ...sar.super_resolution import ADDED_ENERGY, coherent_iterations, super_resolving
from ..access.atomic import check_target
from ..export.geotiff import BLOCK, creating
from ..reading import read
from ..writing import IMAGES, check_suffix
from .computing import Computer, computer_at

TILE = Spec("Tile", "The side of a tile, in pixels of the input.", int, (32, 16_384), optional=True)
_TILES = {1: 1024, 2: 512, 3: 384, 4: 256}  # by factor
_MARGIN = 32  # pixels by which tiles overlap
_NATIVE_REACH, _COARSEST = 1.8, 6  # pixels: of speckle on its own grid, and between those of any coarser one


def process_scene(
    job: str,
    source: Scene | Sequence[Scene] | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    scheduler: str | None = None,
    tile: int | None = None,
    **settings: Any,
) -> None:
    """Run "despeckle" or "super_resolve" on a file or on scenes of any size, and save the result as a GeoTIFF.

    Memory does not grow with the scene. ``settings`` are that function's own. ``scheduler`` is the address of a
    ``dask.distributed`` cluster, and ``tile`` the side of a tile in pixels.
    """
    if job not in ("despeckle", "super_resolve"):
        raise ValueError(f"job must be 'despeckle' or 'super_resolve', not {job!r}.")
    scenes = (
        read(source) if isinstance(source, str | os.PathLike) else [source] if isinstance(source, Scene) else source
    )
    run(processing(scenes, Path(output), JOBS[job].from_plain(settings), scheduler, tile))


def processing(
    scenes: Sequence[Scene], output: Path, settings: Any, scheduler: str | None = None, tile: int | None = None
) -> Job[None]:
    if not len(scenes) or not all(isinstance(each, Scene) and each.ndim == 2 for each in scenes):
        raise ValueError("A whole scene is a path, or scenes of one plane each, as read() gives them.")
    check_suffix(output, IMAGES, "Images")
    check_target(output, [path for scene in scenes for path in scene.sources])
    size, plans = TILE.checked("tile", tile), []
    for scene in scenes:
        plans.append(
            (yield from part(planned(scene, for_band(settings, scene, scenes), len(scenes) > 1), (0, 0), None))
        )
    if len(scenes) > 1 and not any(plan.known or plan.result.domain == PLAIN for plan in plans):
        raise NoDataError("No band has a valid pixel: all are NaN or no-data.")

    with computer_at(scheduler) as computer, creating(output, [plan.result for plan in plans]) as writer:
        for band, plan in enumerate(plans):
            writer.describe(band, plan.result)
            done = 0.0
            for finished in restored_tiles(plan, computer, size):
                if finished:
                    window, values, done = finished
                    writer.put(band, window, values)
                yield Progress("Processing tiles", (band + done) / len(scenes))
        yield Progress("Saving", 1)


def coarseness(known: Known) -> int:
    """Return how many pixels, at most, lie between those of the grid on which the scene is despeckled."""
    speckle = known.get("speckle") and replace(known["speckle"], interpolated=known.get("interpolated", False))
    is_regridded = speckle and (known.get("source speckle") or coarsening(speckle) is not None)
    return min(math.ceil(known["speckle"].reach / _NATIVE_REACH), _COARSEST) if is_regridded else 1


def _job(scene: Scene, settings: Any, known: Known) -> Job[Scene]:
    return (despeckling if isinstance(settings, DespeckleSettings) else super_resolving)(scene, settings, known)


class Plan(NamedTuple):
    scene: Scene
    result: Scene
    """With no values."""
    settings: Any
    """For its tiles."""
    known: Known
    noise: LazyImage | None = None
    """Thermal noise that was put back into the scene, and is to be taken from the result."""


def for_band(settings: Any, scene: Scene, scenes: Sequence[Scene]) -> Any:
    """A domain that is given for a whole file is that of its backscatter, and not of an angle beside that."""
    is_beside = scene.domain == PLAIN and any(each.domain != PLAIN for each in scenes)
    return replace(settings, domain=None) if is_beside else settings


def restoring_band(scene: Scene, settings: Any, known: Known, is_one_of_several: bool) -> Job[Scene]:
    """Restore a scene. Among several, one with no valid pixel stays empty, so that the others keep their places."""
    try:
        return (yield from _job(scene, settings, known))
    except NoDataError:
        if not is_one_of_several:
            raise
    yield Progress("Copying", 0, note=f"{scene.name} has no valid pixel, and stays empty.")
    factor = getattr(settings, "factor", 1)
    is_complex = scene.domain == "complex" and factor > 1
    empty = np.full([factor * side for side in scene.shape], np.nan, np.complex64 if is_complex else np.float32)
    return replace(
        scene.regridded(empty, factor),
        domain="intensity" if scene.domain == "complex" and factor == 1 else scene.domain,
    )


def planned(scene: Scene, settings: Any, is_one_of_several: bool) -> Job[Plan]:
    factor = getattr(settings, "factor", 1)
    yield Progress("Surveying", 0)
    scene, noise = with_noise(scene) if factor == 1 else (scene, None)
    if scene.domain != PLAIN:
        scene = yield from made_plausible(scene)
    known: Known = {}
    whole = whole_of(scene)[0]
    # The trial's own pixels give the published methods' steps, and the range of the values that are super-resolved.
    sample = (survey if factor > 1 or settings.method == "published" else middle_of)(scene.data)
    is_coherent = factor > 1 and scene.domain == "complex"
    if is_coherent:  # its band is measured on the whole, so the trial can be small
        sample = sample[:: max(len(sample) // 64, 1), :: max(sample.shape[1] // 64, 1)]
    taken = [0]

    def counted(progress: Progress) -> Progress:
        taken[0] += progress.step is not None
        return progress

    sampled = part_of(replace(scene, data=sample, _product=None), whole, (0, 0))
    trial = yield from relayed(restoring_band(sampled, settings, known, is_one_of_several), counted)
    if settings.method == "published":  # its stopping rule would end each tile at a different step
        settings = replace(settings, iterations=max(taken[0], 1))
    empty = np.broadcast_to(np.zeros((), trial.dtype), [factor * side for side in scene.shape])
    if not known:  # it is plain or empty, and only copied
        return Plan(replace(scene, domain=PLAIN), replace(trial, data=empty), replace(settings, domain=None), known)
    *earlier, record = trial.provenance
    chosen = record["chosen"]
    if is_coherent and settings.method == "adaptive":  # as many steps as the scene would have in one piece
        settings = replace(settings, iterations=settings.iterations or coherent_iterations(empty.size))
        chosen = chosen | {"iterations": settings.iterations}
        yield Progress("Surveying", 0, note=ADDED_ENERGY if "bands" in known else None)
    result = replace(trial, data=empty, provenance=(*earlier, {**record, "chosen": chosen}))
    return Plan(scene, result, replace(settings, domain=chosen["domain"]), known, noise)


def restored_tiles(
    plan: Plan, computer: Computer, size: int | None = None
) -> Iterator[tuple[Window, Array, float] | None]:
    """Yield each window of the result with its values and the share that is done, and None while waiting."""
    scene, _, settings, known, noise = plan
    factor = getattr(settings, "factor", 1)
    size = size or _TILES[factor]
    # The published wavelets must fall on the same pixels in every tile, and reach further with more levels.
    margin = max(_MARGIN, 8 * 2**settings.levels) if isinstance(settings, DespeckleSettings) else _MARGIN
    reach = margin * coarseness(known)
    pieces = list(tiles(scene.shape, max(size, 2 * reach), reach, BLOCK if size >= 2 * BLOCK else margin))

    def gather(tile: Tile) -> Callable[[], Array]:
        values = Scene(np.asarray(scene.data[tile.read]), settings.domain or PLAIN, looks=scene.looks, kind=scene.kind)
        top, left = whole_of(scene)[1]
        corner, power = (
            (top + tile.read[0].start, left + tile.read[1].start),
            None if noise is None else noise[tile.own],
        )
        return partial(_restored, values, corner, settings, known, tile.kept, power)

    done = 0
    for finished in computer.results(pieces, gather):
        done += finished is not None
        yield finished and (finer(finished[0].own, factor), finished[1], done / len(pieces))


def _restored(
    scene: Scene, corner: tuple[int, int], settings: Any, known: Known, kept: Window, noise: Array | None
) -> Array:
    unread = np.full((1, 1), np.nan)  # all that is measured of the whole is known already
    result = silently(_job(part_of(scene, unread, corner), settings, dict(known)))  # the survey gave any note
    return without_noise(np.ascontiguousarray(result.data[finer(kept, getattr(settings, "factor", 1))]), noise)
