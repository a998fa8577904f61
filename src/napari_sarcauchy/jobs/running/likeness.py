"""What stands for a restored band where it has not been worked out: its source, multi-looked."""

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Window
from ...io.overviews import Overviews
from ...sar.image.radiometry import from_intensity


def likeness(overviews: Overviews, factor: int, domain: str, window: Window) -> list[Array]:
    """Return every nth pixel of a window of a result that is ``factor`` times as fine as its source.

    Restoring keeps the mean intensity, so this is as bright as the result.
    """
    step = 2 ** max(int(np.log2(min(each.step for each in window) / factor)), 0)
    rows, columns = (np.arange(each.start, each.stop, each.step) // (factor * step) for each in window)
    level = overviews.intensity(step, tuple(slice(int(each[0]), int(each[-1]) + 1, 1) for each in (rows, columns)))
    if level.shape != (len(rows), len(columns)) or factor > 1:
        level = level[np.ix_(rows - rows[0], columns - columns[0])]
    return [from_intensity(level, domain.replace("complex", "amplitude"))]
