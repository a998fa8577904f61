"""Carrying out plans into GeoTIFFs, in a fixed amount of memory."""

import re
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ...core.arrays import Array
from ...core.progress import Progress, Work, part, share
from ...core.tiling import all_of
from ...io.access.atomic import check_suffix, check_target
from ...io.bands.scenes import Stated
from ...io.export.geotiff import BLOCK, GeoTiffWriter, creating
from ...io.reading import read_scenes
from ...io.writing import IMAGES
from ...sar.image.elements import with_elements_split
from ...sar.image.scene import Scene
from .computing import computing
from .into_memory import holding
from .plan import Plan
from .workers import Workers

_LARGEST_HELD = 128e6  # bytes of a result whose tiles cut through the file's blocks, that is put together in memory


def check_output(path: Path, inputs: Collection[Path]) -> None:
    check_suffix(path, IMAGES, "Images")
    check_target(path, inputs)


def files_for(results: list[Scene], output: Path, tag: str, file_for_each: bool) -> list[Path]:
    """Return the file of each result. Those on different grids cannot share one."""
    if file_for_each:
        output.mkdir(parents=True, exist_ok=True)
        stems = [re.sub(r"[^\w.-]+", "_", each.name) for each in results]
        stems = [f"{stem}_{number}" if stems.count(stem) > 1 else stem for number, stem in enumerate(stems, 1)]
        return [output / f"{stem}_{tag}.tif" for stem in stems]
    grids = list(map(_grid_of, results))
    distinct = list(dict.fromkeys(grids))
    if len(distinct) == 1:
        return [output] * len(results)
    return [output.with_stem(f"{output.stem}_part{distinct.index(grid) + 1}") for grid in grids]


def _grid_of(scene: Scene) -> object:
    place = scene.georeference and replace(scene.georeference, track=None, heading=None)
    return scene.shape, scene.dtype.kind == "c", place


def into_files(plans: list[Plan], files: list[Path], workers: Workers, job: str) -> Work[list[Scene]]:
    """``files`` has a path for each of the plans' results. Return those, to be read from them as they are sliced."""
    results = [scene for plan in plans for scene in plan.results]
    bands = [files[:number].count(path) for number, path in enumerate(files)]
    with ExitStack() as stack:
        writers = {}
        for path in dict.fromkeys(files):
            members = [scene for scene, own in zip(results, files, strict=True) if own == path]
            writers[path] = stack.enter_context(creating(path, members, job))
        targets = iter((writers[path], band) for path, band in zip(files, bands, strict=True))
        for number, plan in enumerate(plans):
            folder = writers[files[0]].folder / f"tiles {number}"
            work = _writing(plan, [next(targets) for _ in plan.results], workers, folder)
            yield from part(work, share(number, len(plans)), None)
        yield Progress("Saving", 1)
    for writer in writers.values():
        yield Progress("Saving", 1, note=writer.note)
    saved = {path: with_elements_split(read_scenes(path, Stated(), largest=0)) for path in writers}
    return [saved[path][band] for path, band in zip(files, bands, strict=True)]


def _writing(plan: Plan, targets: list[tuple[GeoTiffWriter, int]], workers: Workers, folder: Path) -> Work[None]:
    def put(window: tuple[slice, ...], values: list[Array]) -> None:
        for (writer, band), each in zip(targets, values, strict=True):
            writer.put(band, window, each)

    # A compressed block that is written in parts may be stored again for each, which swells the file.
    cuts_blocks = any(axis.start % BLOCK for window in plan.windows for axis in window)
    if cuts_blocks and plan.size <= _LARGEST_HELD:
        put(all_of(plan.results[0].shape), (yield from holding(plan, workers, folder)))
    else:
        yield from computing(plan, lambda tile, values: put(plan.windows[tile], values), workers, folder)
