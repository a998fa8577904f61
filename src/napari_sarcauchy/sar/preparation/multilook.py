"""Averaging blocks of pixels, in intensity."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, view
from ..image.measured import measured
from ..image.provenance import recorded
from ..image.radiometry import PLAIN, from_intensity
from ..image.scene import Scene, moved

_AT_ONCE = 4_000_000  # pixels of the source, which bounds the memory of a large read


def square_looks(scene: Scene) -> tuple[int, int]:
    """Return the rows and the columns to average, for pixels that are nearly square and no coarser than need be."""
    down, across = scene.spacing or (1, 1)
    return max(round(across / down), 1), max(round(down / across), 1)


def multilooked(scene: Scene, looks: tuple[int, int]) -> Scene:
    """A block has no data if over half of it has none. Masks and phases are sampled, and not averaged."""
    tall, wide = looks
    if tall > scene.shape[0] or wide > scene.shape[1]:
        raise ValueError(
            f"{scene.name} has {scene.shape[0]}×{scene.shape[1]} pixels, too few for looks of {tall}×{wide}."
        )
    domain, place = "intensity" if scene.domain == "complex" else scene.domain, scene.georeference
    grid = ((tall - 1) / 2, (wide - 1) / 2), (1 / tall, 1 / wide)
    means = _averaged(measured(scene), looks, is_sampled=scene.domain == PLAIN and scene.kind in ("mask", "phase"))
    result = replace(
        scene,
        data=view(means, slice(None), slice(None), partial(from_intensity, domain=domain)),
        domain=domain,
        georeference=place and place.regridded(*grid),
        in_source=moved(scene, *grid),
        spacing=scene.spacing and (scene.spacing[0] * tall, scene.spacing[1] * wide),
        looks=None,
        nodata=None,
        _product=scene._product and scene._product.regridded(scene.shape, partial(_averaged, looks=looks)),
    )
    return recorded(result, "multilook", looks=looks)


def _averaged(source: LazyImage, looks: tuple[int, int], is_sampled: bool = False) -> LazyImage:
    tall, wide = looks

    def strip(top: int, bottom: int, columns: slice) -> Array:
        blocks = source[top * tall : bottom * tall, columns.start * wide : columns.stop * wide]
        if is_sampled:
            return blocks[(tall - 1) // 2 :: tall, (wide - 1) // 2 :: wide]
        total, count = np.zeros((2, bottom - top, columns.stop - columns.start), np.float32)
        for part in (blocks[row::tall, column::wide] for row, column in np.ndindex(looks)):
            total += np.where(is_valid := ~np.isnan(part), part, 0)
            count += is_valid
        return total / np.where(2 * count >= tall * wide, count, np.nan)

    def read(rows: slice, columns: slice) -> Array:
        height = max(_AT_ONCE // (tall * wide * (columns.stop - columns.start) * rows.step), 1) * rows.step
        tops = range(rows.start, rows.stop, height)
        return np.concatenate(
            [strip(top, min(top + height, rows.stop), columns)[:: rows.step, :: columns.step] for top in tops]
        )

    return LazyImage((source.shape[0] // tall, source.shape[1] // wide), np.float32, read, source.is_costly)
