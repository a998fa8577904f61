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
    """The patches are convolved as one tall image. The rows where two of them meet are then dropped."""
    for number, (weights, biases) in enumerate(trunk):
        number_of, rows, columns, channels = patches.shape
        tall = np.ascontiguousarray(patches, np.float32).reshape(number_of * rows, columns, channels)
        convolve(out := np.empty((*tall.shape[:2], len(biases)), np.float32), tall, weights, biases, 0)
        framed = out.reshape(number_of, rows, columns, -1)
        patches = _pooled_inside(framed) if number in POOLED else framed[:, 1:-1, 1:-1]
    return patches.reshape(len(patches), -1)


@kernel
def _pooled_inside(patches: Array) -> Array:
    number_of, rows, columns, channels = patches.shape
    out = np.empty((number_of, rows // 2 - 1, columns // 2 - 1, channels), np.float32)
    for n, i, j in np.ndindex(out.shape[:3]):
        upper, lower = patches[n, 2 * i + 1], patches[n, 2 * i + 2]
        for k in range(channels):
            left, right = max(upper[2 * j + 1, k], lower[2 * j + 1, k]), max(upper[2 * j + 2, k], lower[2 * j + 2, k])
            out[n, i, j, k] = max(left, right)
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
