"""Listing the patches of a mask of any size."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.progress import Progress, Work
from ..core.tiling import Window, tiles
from ..io.writing import FEATURES, IMAGES
from ..sar.geocoding import aligned_to
from ..sar.image.measured import measured
from ..sar.image.patches import survey
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from ..sar.masks import Region, Regions, RegionSettings, RegionTile, joined_regions, traced
from .declaring import Argument, Job, function_of
from .declaring.planes import one_plane, planes_in
from .running import Options, Outcome, Task, executing, workers_at
from .running.workers import Finished

_TILE = 2048  # pixels a side
_MOST_PATCHES = 500_000  # which take about half a gigabyte
_MOST_CLASSES = 8  # values in an image that does not say it is a mask


class ListRegions(Job[RegionSettings]):
    """List the patches of a mask, with their areas on the ground and their outlines.

    Pixels belong to one patch if they have the same value and share a side. A mask on disk is read tile by tile.
    """

    name, settings, options = "regions", RegionSettings, ("region", "tile", "scheduler")
    takes = (
        Argument("mask", np.ndarray | Scene, "True or above 0 in the patches."),
        Argument("image", np.ndarray | Scene | None, "Gives each patch its ``level``.", None),
    )
    gives = Argument(
        "patches",
        list[Region],
        "The largest first. Each has its ``area`` in m², its ``level`` and its ``outline``. The list's own ``area`` "
        "is the total.",
    )
    command, purpose, tag, suffixes = (
        "regions",
        "list a mask's patches and their areas",
        "regions",
        (*FEATURES, *IMAGES),
    )

    def apply(self, mask: Array, image: Array | None, window: Window) -> Work[RegionTile]:
        yield Progress("Tracing", 0.1)
        return traced(mask, image, window)

    def work(self, source: Any, settings: RegionSettings, options: Options, **others: Any) -> Work[Outcome]:
        whole = _as_mask(one_plane(source, "mask"))
        images = yield from planes_in(others.get("image"))
        if images[1:]:
            raise ValueError(f"The level is that of one image, and {len(images)} were given. Choose one.")
        mask, image = options.cropped(whole), options.cropped(aligned_to(whole, images[0])) if images else None
        found: list[RegionTile] = []

        def read(window: Window) -> Task[RegionTile]:
            return partial(self.apply, mask[window], measured(image)[window] if image else None, window)

        def take(_: Window, finished: Finished[RegionTile]) -> None:
            found.append(finished.result)
            if sum(len(each.values) for each in found) > _MOST_PATCHES:
                raise ValueError(
                    f"The mask has over {_MOST_PATCHES:,} patches, as speckle gives. Despeckle the image first, or "
                    "make the mask with a least area."
                )

        with workers_at(options.scheduler) as workers:
            windows = [each.own for each in tiles(mask.shape, options.tile or _TILE, 0)]
            yield from executing("Tracing", windows, read, take, workers)
        yield Progress("Joining", 1)
        listed = recorded(mask, self.name, settings, **({"given": ["image"]} if image else {}))
        return Outcome(joined_regions(found, listed, image, settings.least_area or 0))


def _as_mask(scene: Scene) -> Scene:
    """A picture of black and white opens as backscatter, and serves too."""
    if scene.domain != PLAIN and (
        scene.dtype.kind == "c" or len(np.unique(np.nan_to_num(survey(scene.data)))) > _MOST_CLASSES
    ):
        raise ValueError(f"{scene.name} is not a mask. Make one of it with threshold or find_water.")
    return replace(scene, domain=PLAIN, kind="mask")


REGIONS = ListRegions()
regions: Callable[..., Regions] = function_of(REGIONS)
