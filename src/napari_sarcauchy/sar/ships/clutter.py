"""An image's statistics in blocks, which a ship does not move."""

import numpy as np

from ...core.arrays import Array

BLOCK = 16  # pixels a side


def block_quantiles(image: Array, quantiles: list[float], side: int = BLOCK) -> Array:
    """Return [quantile, block row, block column], leaving out NaN."""
    padded = np.pad(image, [(0, -each % side) for each in image.shape], constant_values=np.nan)
    blocks = padded.reshape(len(padded) // side, side, -1, side).swapaxes(1, 2)
    ordered = np.sort(blocks.reshape(*blocks.shape[:2], -1))
    last = np.maximum(np.isfinite(ordered).sum(-1, keepdims=True) - 1, 0)
    return np.moveaxis(np.take_along_axis(ordered, np.rint(last * quantiles).astype(int), -1), -1, 0)


def per_pixel(blocks: Array, shape: tuple[int, ...]) -> Array:
    return blocks.repeat(BLOCK, 0).repeat(BLOCK, 1)[: shape[0], : shape[1]]
