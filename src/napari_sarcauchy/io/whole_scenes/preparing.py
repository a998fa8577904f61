"""From a product to a map-ready image: remove noise, join bursts, multi-look, despeckle, geocode, convert to dB."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.tiling import Window
from ...sar.geocoding import Geocoding, map_grid, missed, whereabouts
from ...sar.image.scene import Scene
from ...sar.jobs.inputs import require_scene
from ...sar.jobs.memory import require_memory
from ...sar.jobs.progress import Job, Progress, part, relayed, run
from ...sar.preparation import PrepareSettings, prepared_band
from ..access.atomic import check_target
from ..export.geotiff import creating
from ..reading import read
from ..writing import IMAGES, check_suffix
from .chain import SWATH, Chain, Put
from .computing import computer_at
from .geocoding import terrain_of

_LARGEST_HELD = 32_000_000  # pixels of a result that is put together in memory, since its tiles may be tiny


def prepare(
    source: Scene | Sequence[Scene] | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    region: tuple[slice, slice] | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> list[Scene]:
    """Take a product, or scenes, to map-ready images, and return them: one for each band, and then any mask.

    With an ``output`` they are saved as one GeoTIFF, and memory does not grow with the scene. An SLC's swaths are
    geocoded into one image for each polarisation. ``region`` is a window of the source's pixels, and ``scheduler``
    the address of a ``dask.distributed`` cluster.

    The ``settings``, in the order of their steps, are ``remove_noise``, ``join_bursts``, ``multilook``, ``despeckle``
    with ``strength`` and ``looks``, ``geocode`` with ``crs``, ``spacing``, ``dem``, ``geoid`` and ``mask``, and ``db``.
    ``box`` is (west, south, east, north) in degrees, and ``domain`` that of the source.
    """
    checked, path = PrepareSettings.from_plain(settings), None if output is None else Path(output)
    opened = read(source) if isinstance(source, str | os.PathLike) else source
    scenes = opened if isinstance(opened, Sequence) else [opened]
    return run(preparing(scenes, path, checked, region, scheduler))


def preparing(
    scenes: Sequence[Scene],
    output: Path | None,
    settings: PrepareSettings,
    region: Window | None = None,
    scheduler: str | None = None,
) -> Job[list[Scene]]:
    """With no ``output``, its pictures are the first result as far as it is done."""
    yield Progress("Checking", 0)
    chains = _chains(scenes, settings, region)
    if output:
        check_suffix(output, IMAGES, "Images")
        check_target(output, [path for chain in chains for path in chain.result().sources])
    else:
        needed = 4 * sum(math.prod(chain.result().shape) for chain in chains)
        require_memory(3 * needed, "The result", "Save it to a file, or take a region or a coarser spacing.")

    with computer_at(scheduler) as computer:
        for chain in chains:
            yield from part(chain.planning(len(chains) > 1), (0, 0), None)
        results = [chain.result() for chain in chains]
        results += [chains[0].mask_result()] if settings.mask else []
        with _destination(output, results) as (results, puts):
            for number, chain in enumerate(chains):
                job = chain.running(computer, puts[number], output and output.parent)
                job = part(job, (number / len(results), (number + 1) / len(results)), None)
                yield from job if output or number else relayed(job, partial(_pictured, results[0]))
            if settings.mask:
                yield from part(chains[0].masking(computer, puts[-1]), (len(chains) / len(results), 1), None)
            yield Progress("Saving", 1)
    return read(output) if output else results


def _pictured(scene: Scene, progress: Progress) -> Progress:
    return replace(progress, picture=lambda: replace(scene, data=scene.data.copy()))


def _chains(scenes: Sequence[Scene], settings: PrepareSettings, region: Window | None) -> list[Chain]:
    """Check all that can be checked before any work."""
    if not len(scenes):
        raise ValueError("There is no scene to prepare: the list is empty.")
    terrain = terrain_of(settings.dem, settings.geoid)
    groups: dict[Any, list[Scene]] = {}
    for number, scene in enumerate(scenes):
        if (band := prepared_band(require_scene(scene, "prepare"), settings, region, terrain)) is not None:
            is_swath = settings.geocode and scene._product and SWATH.search(scene.name)
            groups.setdefault((scene.sources[:1], scene.polarisation) if is_swath else number, []).append(band)
    if not groups and terrain and not settings.box:
        raise missed(terrain, scenes[0])
    if not groups:
        raise ValueError(f"The box{' or the DEM' * bool(terrain)} misses {whereabouts(scenes[0])}.")
    if not settings.geocode:
        return [Chain(bands, settings, None) for bands in groups.values()]
    grid = map_grid([band for bands in groups.values() for band in bands], settings, terrain, settings.box)
    geocodings = [Geocoding(bands, grid, terrain) for bands in groups.values()]
    geocodings[0].check_cover()
    return [Chain(list(each.sources), settings, each) for each in geocodings]


@contextmanager
def _destination(output: Path | None, results: list[Scene]) -> Iterator[tuple[list[Scene], list[Put]]]:
    """Give the results, and for each the function that takes its values."""
    with ExitStack() as stack:
        if writer := output and stack.enter_context(creating(output, results)):
            for number, result in enumerate(results):
                writer.describe(number, result)
        if writer and sum(math.prod(each.shape) for each in results) > _LARGEST_HELD:
            yield results, [partial(writer.put, number) for number in range(len(results))]
            return
        held = [replace(each, data=np.full(each.shape, np.nan, each.dtype)) for each in results]
        yield held, [each.data.__setitem__ for each in held]
        if writer:
            for number, result in enumerate(held):
                writer.put(number, tuple(slice(0, side) for side in result.shape), result.data)
