"""The calibration and noise tables, as images that are worked out as they are read."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ....core.arrays import Array
from ....core.lazy import LazyImage
from ...access.xml import Element, number_of, numbers_of

Corner = tuple[int, int]
_BLOCK = ("firstAzimuthLine", "lastAzimuthLine"), ("firstRangeSample", "lastRangeSample")


def interpolated(root: Element, vector: str, name: str, shape: tuple[int, int], corner: Corner) -> LazyImage:
    """Return a table that is given along some lines, interpolated on both axes."""
    vectors = list(root.iter(vector))
    if not vectors:
        raise ValueError(f"its table of {name} is empty.")
    lines = [number_of(each, "line") - corner[0] for each in vectors]
    return _between(lines, _along_lines(vectors, name, corner[1] + np.arange(shape[1])), shape)


def calibrated(band: LazyImage, gain: LazyImage) -> LazyImage:
    """Divide by the table. Detected values are then squared, and complex ones kept."""

    def read(*window: slice) -> Array:
        values = band[window] / gain[window]
        return values if band.dtype.kind == "c" else np.square(values, out=values)

    return LazyImage(band.shape, np.result_type(band.dtype, np.float32), read)


def noise_power(
    document: Callable[[], Element],
    shape: tuple[int, int],
    corner: Corner,
    gain: LazyImage | None,
) -> LazyImage:
    """Return the noise in the unit of the band's intensity. Its document is parsed only when that is first read."""

    @cache
    def tables() -> tuple[LazyImage, list[tuple[range, range, Array]]]:
        root = document()
        is_old = root.find(".//noiseRangeVector") is None
        vector, name = ("noiseVector", "noiseLut") if is_old else ("noiseRangeVector", "noiseRangeLut")
        if root.find(f".//{vector}") is None:
            raise ValueError("The product's noise tables are empty, so its thermal noise cannot be removed.")
        blocks = [_block(each, shape, corner) for each in root.iter("noiseAzimuthVector")]
        return interpolated(root, vector, name, shape, corner), blocks

    def read(rows: slice, columns: slice) -> Array:
        by_range, blocks = tables()
        power, down, across = by_range[rows, columns], np.r_[rows], np.r_[columns]
        for lines, samples, factors in blocks:
            (top, bottom), (left, right) = (
                np.searchsorted(at, [span.start, span.stop]) for at, span in ((down, lines), (across, samples))
            )
            power[top:bottom, left:right] *= factors[down[top:bottom], None]
        return power if gain is None else power / gain[rows, columns] ** 2

    return LazyImage(shape, np.float32, read)


def _block(vector: Element, shape: tuple[int, int], corner: Corner) -> tuple[range, range, Array]:
    """Return the rows and the columns that an azimuth vector covers, and its factor for every row."""
    rows, columns = (
        range(int(vector.findtext(first) or start) - start, int(vector.findtext(last) or start + side) + 1 - start)
        for (first, last), start, side in zip(_BLOCK, corner, shape, strict=True)
    )
    factors = np.interp(
        corner[0] + np.arange(shape[0]), numbers_of(vector, "line"), numbers_of(vector, "noiseAzimuthLut")
    )
    return rows, columns, factors.astype(np.float32)


def _along_lines(vectors: list[Element], name: str, pixels: Array) -> Array:
    return np.array([np.interp(pixels, numbers_of(each, "pixel"), numbers_of(each, name)) for each in vectors], "f")


def _between(lines: list[float], table: Array, shape: tuple[int, int]) -> LazyImage:
    def read(rows: slice, columns: slice) -> Array:
        place = np.interp(np.r_[rows], lines, np.arange(len(lines)))
        above, near = place.astype(int), table[:, columns]
        values = np.diff(near, axis=0, append=near[-1:])[above]
        values *= (place - above).astype(np.float32)[:, None]
        values += near[above]
        return values

    return LazyImage(shape, np.float32, read)
