"""A small convolutional network that judges patches, run by our own kernel.

A patch is seen in several views, such as three scales. Each view has 3×3 convolutions of its own, with no padding, and
two dense layers join them.
"""

from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile
from pathlib import Path

import numpy as np

from .arrays import Array
from .kernels import kernel
from .kernels.convolution import convolve, packed
from .kernels.lanes import aligned

POOLED = 0, 2
"""The convolutions after which the highest of each 2×2 is kept."""
_BATCH = 16  # patches at a time, whose layers stay in the cache

Layer = tuple[Array, Array]
"""The weights and the biases."""


@dataclass(frozen=True, eq=False)
class Classifier:
    trunks: list[list[Layer]]
    """The convolutions of each view."""
    dense: list[Layer]

    def __call__(self, patches: Array) -> Array:
        """Turn [patch, view, row, column, channel] into [patch, output]."""
        batches = (patches[first : first + _BATCH] for first in range(0, len(patches), _BATCH))
        seen = [np.hstack([_seen(each[:, view], trunk) for view, trunk in enumerate(self.trunks)]) for each in batches]
        values = np.vstack(seen) if seen else np.zeros((0, len(self.dense[0][0])), np.float32)
        for number, (weights, biases) in enumerate(self.dense, 1):
            values = _dense(values, weights, biases, -np.inf if number == len(self.dense) else 0.0)
        return values


@cache
def trained_classifier(path: Path) -> Classifier:
    """Read ``weight_VIEW_N`` [row tap, column tap, input, output], ``weight_dense_N`` and their biases."""
    with np.load(path) as stored:

        def layers(part: object) -> list[Layer]:
            names = takewhile(lambda name: f"weight_{name}" in stored, (f"{part}_{number}" for number in count()))
            return [(stored[f"weight_{name}"].astype("f"), stored[f"bias_{name}"].astype("f")) for name in names]

        trunks = takewhile(bool, map(layers, count()))
        return Classifier([[(packed(weights), biases) for weights, biases in each] for each in trunks], layers("dense"))


def _seen(patches: Array, trunk: list[Layer]) -> Array:
    """The patches are convolved as one wide image. The columns where two of them meet are then dropped."""
    beside = patches.swapaxes(0, 1)
    for number, (weights, biases) in enumerate(trunk):
        rows, number_of, columns, channels = beside.shape
        wide = np.ascontiguousarray(beside, np.float32).reshape(rows, number_of * columns, channels)
        convolve(out := aligned((*wide.shape[:2], len(biases))), wide, weights, biases, 0)
        framed = out.reshape(rows, number_of, columns, -1)
        beside = _pooled_inside(framed) if number in POOLED else framed[1:-1, :, 1:-1]
    return beside.swapaxes(0, 1).reshape(len(patches), -1)


@kernel
def _pooled_inside(beside: Array) -> Array:
    rows, number_of, columns, channels = beside.shape
    out = np.empty((rows // 2 - 1, number_of, columns // 2 - 1, channels), np.float32)
    for i, n, j in np.ndindex(out.shape[:3]):
        upper, lower = beside[2 * i + 1, n], beside[2 * i + 2, n]
        for k in range(channels):
            left, right = max(upper[2 * j + 1, k], lower[2 * j + 1, k]), max(upper[2 * j + 2, k], lower[2 * j + 2, k])
            out[i, n, j, k] = max(left, right)
    return out


@kernel
def _dense(values: Array, weights: Array, biases: Array, floor: float) -> Array:
    """BLAS would start threads of its own, beside those of the tiles."""
    out = np.empty((len(values), len(biases)), np.float32)
    for n in range(len(values)):
        total = biases.copy()
        for i in range(len(weights)):
            value = values[n, i]
            if value != 0:
                for k in range(len(total)):
                    total[k] += value * weights[i, k]
        out[n] = np.maximum(total, np.float32(floor))
    return out
