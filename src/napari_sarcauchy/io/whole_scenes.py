"""Despeckling and super-resolution of a scene of any size, tile by tile on dask, into a GeoTIFF.

The job first runs on a mosaic of patches from all over the scene. Every tile then uses what was measured there, so
all are treated alike. This process does all the reading and writing; workers need no access to the files.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import dask
import numpy as np

from ..core.arrays import Array
from ..core.tiling import Tile, finer, tiles
from ..sar.despeckling import DespeckleSettings, despeckling
from ..sar.image.nodata import NoDataError
from ..sar.image.patches import middle_of, survey
from ..sar.image.radiometry import PLAIN
from ..sar.image.resampling import coarsening
from ..sar.image.scene import Scene, part_of, whole_of
from ..sar.jobs.catalogue import JOBS
from ..sar.jobs.inputs import made_plausible
from ..sar.jobs.progress import Job, Progress, part, relayed, run
from ..sar.jobs.restoration import Known
from ..sar.jobs.settings import Spec
from ..sar.super_resolution import super_resolving
from .access.atomic import check_target
from .export.geotiff import BLOCK, creating
from .reading import read
from .writing import IMAGES, check_suffix

TILE = Spec("Tile", "The side of a tile, in pixels of the input.", int, (32, 16_384), optional=True)
_TILES = {1: 1024, 2: 512, 3: 384, 4: 256}  # by factor
_MARGIN = 32  # pixels by which tiles overlap
_NATIVE_REACH, _COARSEST = 1.8, 6  # pixels: of speckle on its own grid, and between those of any coarser one
_AT_ONCE = 2  # tiles in one process. Each already uses every core, and the second fills the gaps.
Compute = Callable[..., Sequence[Array]]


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
    factor = getattr(settings, "factor", 1)
    size = TILE.checked("tile", tile) or _TILES[factor]
    # The published wavelets must fall on the same pixels in every tile, and reach further with more levels.
    margin = max(_MARGIN, 8 * 2**settings.levels) if isinstance(settings, DespeckleSettings) else _MARGIN
    plans = []
    for scene in scenes:
        plans.append(
            (yield from part(_planned(scene, for_band(settings, scene, scenes), factor, len(scenes) > 1), (0, 0), None))
        )
    if len(scenes) > 1 and not any(plan.known or plan.result.domain == PLAIN for plan in plans):
        raise NoDataError("No band has a valid pixel: all are NaN or no-data.")
    with _computer(scheduler) as (compute, batch), creating(output, [plan.result for plan in plans]) as writer:
        for band, (scene, result, own, known) in enumerate(plans):
            writer.describe(band, result)
            reach = margin * _coarseness(known)
            pieces = list(tiles(scene.shape, max(size, 2 * reach), reach, BLOCK if size >= 2 * BLOCK else margin))
            done = 0
            for finished in _results(scene, pieces, own, known, compute, batch):
                if finished:
                    writer.put(band, finer(finished[0].own, factor), finished[1])
                    done += 1
                yield Progress("Processing tiles", (band + done / len(pieces)) / len(scenes))
        yield Progress("Saving", 1)


def _coarseness(known: Known) -> int:
    """Return how many pixels, at most, lie between those of the grid on which the scene is despeckled."""
    speckle = known.get("speckle") and replace(known["speckle"], interpolated=known.get("interpolated", False))
    is_regridded = speckle and (known.get("source speckle") or coarsening(speckle) is not None)
    return min(math.ceil(known["speckle"].reach / _NATIVE_REACH), _COARSEST) if is_regridded else 1


def _job(scene: Scene, settings: Any, known: Known) -> Job[Scene]:
    return (despeckling if isinstance(settings, DespeckleSettings) else super_resolving)(scene, settings, known)


class _Plan(NamedTuple):
    scene: Scene
    result: Scene
    """With no values."""
    settings: Any
    """For its tiles."""
    known: Known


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


def _planned(scene: Scene, settings: Any, factor: int, is_one_of_several: bool) -> Job[_Plan]:
    yield Progress("Surveying", 0)
    if scene.domain != PLAIN:
        scene = yield from made_plausible(scene)
    known: Known = {}
    whole = whole_of(scene)[0]
    # The trial's own pixels give the published methods' steps, and the range of the values that are super-resolved.
    sample = (survey if factor > 1 or settings.method == "published" else middle_of)(scene.data)
    if factor > 1 and scene.domain == "complex":  # only the scale is shared; each tile measures its own band
        sample = sample[:: max(len(sample) // 64, 1), :: max(sample.shape[1] // 64, 1)]
    taken = [0]

    def counted(progress: Progress) -> Progress:
        taken[0] += progress.step is not None
        return progress

    sampled = part_of(replace(scene, data=sample), whole, (0, 0))
    trial = yield from relayed(restoring_band(sampled, settings, known, is_one_of_several), counted)
    if settings.method == "published":  # its stopping rule would end each tile at a different step
        settings = replace(settings, iterations=max(taken[0], 1))
    empty = np.broadcast_to(np.zeros((), trial.dtype), [factor * side for side in scene.shape])
    if not known:  # it is plain or empty, and only copied
        return _Plan(replace(scene, domain=PLAIN), replace(trial, data=empty), replace(settings, domain=None), known)
    *earlier, record = trial.provenance
    chosen = {name: value for name, value in record["chosen"].items() if name != "bandwidth"}
    result = replace(trial, data=empty, provenance=(*earlier, {**record, "chosen": chosen}))
    return _Plan(scene, result, replace(settings, domain=chosen["domain"]), known)


def _results(
    scene: Scene, pieces: list[Tile], settings: Any, known: Known, compute: Compute, batch: int
) -> Iterator[tuple[Tile, Array] | None]:
    """Yield each tile with its values, and None now and then while waiting. One batch is written as the next runs."""

    def computed(group: list[Tile]) -> list[tuple[Tile, Array]]:
        task = dask.delayed(_restored, traverse=False)
        inputs = (_Input(scene, each, settings, known) for each in group)
        return list(zip(group, compute(*map(task, inputs)), strict=True))

    with ThreadPoolExecutor(1, "sarcauchy tiles") as background:
        finished: list[tuple[Tile, Array]] = []
        for start in range(0, len(pieces), batch):
            running = background.submit(computed, pieces[start : start + batch])
            yield from finished
            while not wait([running], 0.2).done:
                yield None
            finished = running.result()
        yield from finished


class _Input:
    """One tile's work, in an object that dask does not look into."""

    def __init__(self, scene: Scene, tile: Tile, settings: Any, known: Known) -> None:
        self.scene = Scene(
            np.asarray(scene.data[tile.read]), settings.domain or PLAIN, looks=scene.looks, kind=scene.kind
        )
        top, left = whole_of(scene)[1]
        self.corner = (top + tile.read[0].start, left + tile.read[1].start)
        self.settings, self.known, self.kept = settings, known, tile.kept


def _restored(tile: _Input) -> Array:
    unread = np.full((1, 1), np.nan)  # all that is measured of the whole is known already
    job = _job(part_of(tile.scene, unread, tile.corner), tile.settings, dict(tile.known))
    try:
        while True:  # any note was given once, for the survey
            next(job)
    except StopIteration as end:
        return np.ascontiguousarray(end.value.data[finer(tile.kept, getattr(tile.settings, "factor", 1))])


@contextmanager
def _computer(address: str | None) -> Iterator[tuple[Compute, int]]:
    """Give a function that computes delayed tiles, and how many to hand it at a time."""
    if address is None:
        with ThreadPoolExecutor(_AT_ONCE, "sarcauchy tile") as pool:
            yield (lambda *tasks: dask.compute(*tasks, scheduler="threads", pool=pool)), _AT_ONCE
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('A cluster needs dask.distributed. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError as error:
        raise OSError(f"No dask scheduler answers at {address}. Start one, or leave the scheduler out.") from error

    def compute(*tasks: Any) -> Sequence[Array]:
        return dask.compute(*tasks, scheduler=client)

    with (
        client,
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}),
    ):  # tiles are meant to be sent
        if not (threads := sum(client.nthreads().values())):
            raise OSError(f"The cluster at {address} has no worker. Start one with: dask worker {address}")
        yield compute, min(2 * threads, 64)
