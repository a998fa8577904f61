"""What stands for a result where it has not been worked out. It is made from the source, on a coarser grid."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, for_display
from ...core.tiling import Window
from ...io.overviews import Overviews
from ...sar.image.radiometry import PLAIN, from_intensity
from ...sar.image.scene import Scene, moved


class AllAtOnce:
    """A ``Glimpse`` from a function that gives every result. Those of a picture are read one after another."""

    def __init__(self, results_in: Callable[[Window], list[Array]]) -> None:
        self._results_in = results_in
        self._last: tuple[Window, list[Array], set[int]] = (), [], set()

    def __call__(self, band: int, window: Window) -> Array:
        """A band that is asked for again is made again, since overviews may have been built meanwhile."""
        last, results, taken = self._last
        if last != window or band in taken:
            self._last = _, results, taken = window, self._results_in(window), set()
        taken.add(band)
        return results[band]


def likeness(overviews: Overviews, factor: int, domain: str, window: Window) -> Array:
    """Return every nth pixel of a window of a result that is ``factor`` times as fine as its source.

    Restoring keeps the mean intensity, so this is as bright as the result.
    """
    step = 2 ** max(int(np.log2(min(each.step for each in window) / factor)), 0)
    rows, columns = (np.arange(each.start, each.stop, each.step) // (factor * step) for each in window)
    level = overviews.intensity(step, tuple(slice(int(each[0]), int(each[-1]) + 1, 1) for each in (rows, columns)))
    if level.shape != (len(rows), len(columns)) or factor > 1:
        level = level[np.ix_(rows - rows[0], columns - columns[0])]
    return from_intensity(level, domain.replace("complex", "amplitude"))


def coarse_scene(scene: Scene, step: int, overviews: Overviews | None) -> Scene:
    """Return a lazy scene with pixels ``step`` times as large: the means, or with no ``overviews`` every nth pixel."""
    data, domain = for_display(scene.data, step, np.asarray), scene.domain
    if overviews and domain != PLAIN:
        domain = domain.replace("complex", "intensity")
        data = LazyImage(data.shape, "f4", lambda *window: from_intensity(overviews.intensity(step, window), domain))
    grid = ((step - 1) / 2,) * 2, (1 / step,) * 2
    return replace(
        scene,
        data=data,
        domain=domain,
        georeference=scene.georeference and scene.georeference.regridded(*grid),
        spacing=scene.spacing and (scene.spacing[0] * step, scene.spacing[1] * step),
        in_source=moved(scene, *grid),
        _part=None,
        _product=None,
    )
