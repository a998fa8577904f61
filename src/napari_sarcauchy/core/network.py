"""A small U-Net, run by compiled kernels, so that using it needs no deep-learning library.

Inside it, images are float32 [row, column, channel] with a frame of zeros one pixel wide, which is each
convolution's padding.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .arrays import Array
from .kernels import in_bands, inlined, kernel
from .kernels.convolution import convolve, packed
from .kernels.lanes import WIDTH

STRIDE = 4
_SMALLEST = 32  # pixels a side; a smaller image is mirrored out to this
REACH = 24
"""Pixels further off than this have no visible effect on an output."""


@dataclass(frozen=True, eq=False)
class UNet:
    """Eleven 3×3 convolutions on three scales. A few numbers, the conditions, shift every layer's biases."""

    weights: list[Array]  # each packed for the convolution
    biases: list[Array]  # each [1 + condition, output channel]
    outputs: int

    def __call__(self, features: Array, conditions: Array) -> Array:
        """Turn features [row, column, channel] into outputs [channel, row, column]."""

        def layers(image: Array, *numbers: int) -> Array:
            for number in numbers:
                bias = (np.append(1, conditions)[:, None] * self.biases[number]).sum(0, np.float32)
                floor = -np.inf if number == len(self.weights) - 1 else 0
                source, image = image, _framed(len(image) - 2, image.shape[1] - 2, len(bias))
                convolve(image, source, self.weights[number], bias, floor)
                del source
            return image

        rows, columns = features.shape[:2]
        padding = [(0, max(-side % STRIDE, _SMALLEST - side)) for side in (rows, columns)]
        if any(after for _, after in padding):
            features = np.pad(features, [*padding, (0, 0)], "symmetric")
        fine = layers(np.pad(features.astype(np.float32, copy=False), ((1, 1), (1, 1), (0, 0))), 0, 1)
        middle = layers(_halved(fine), 2, 3)
        in_bands(_add_doubled, middle[1:-1], layers(_halved(middle), 4, 5, 6))
        in_bands(_add_doubled, fine[1:-1], layers(middle, 7, 8))
        del middle
        fine = layers(fine, 9)
        return np.moveaxis(layers(fine, 10)[1 : rows + 1, 1 : columns + 1, : self.outputs], 2, 0).copy()


@cache
def trained(path: Path) -> UNet:
    """Read ``weight_N`` [row tap, column tap, input, output] and ``bias_N`` from an .npz file."""
    weights, biases = [], []
    with np.load(path) as stored:
        for layer in range(len(stored) // 2):
            weight, bias = stored[f"weight_{layer}"], stored[f"bias_{layer}"]
            weights.append(packed(_whole_lanes(weight)))
            biases.append(_whole_lanes(bias))
    return UNet(weights, biases, bias.shape[1])


@inlined
def limited(value: np.float32) -> np.float32:
    """Make a value fit to be an input: small ones stay as they are, and all are kept within ±8."""
    return value / (np.float32(1) + abs(value) * np.float32(1 / 8))


def _framed(rows: int, columns: int, channels: int) -> Array:
    """Return an image whose frame is zero and whose inside is not yet set."""
    image = np.empty((rows + 2, columns + 2, channels), np.float32)
    image[0] = image[-1] = image[:, 0] = image[:, -1] = 0
    return image


def _whole_lanes(values: Array) -> Array:
    padding = [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % WIDTH)]
    return np.pad(values.astype(np.float32), padding)


def _halved(image: Array) -> Array:
    half = _framed(len(image) // 2 - 1, image.shape[1] // 2 - 1, image.shape[2])
    in_bands(_average, half[1:-1], image)
    return half


@kernel
def _average(half: Array, image: Array, start: int, stop: int) -> None:
    for i in range(start, stop):
        upper, lower = image[2 * i + 1], image[2 * i + 2]
        for j in range(1, half.shape[1] - 1):
            for k in range(half.shape[2]):
                total = upper[2 * j - 1, k] + upper[2 * j, k] + lower[2 * j - 1, k] + lower[2 * j, k]
                half[i, j, k] = np.float32(0.25) * total


@kernel
def _add_doubled(image: Array, half: Array, start: int, stop: int) -> None:
    for i in range(start, stop):
        target, source = image[i], half[i // 2 + 1]
        for j in range(1, len(target) - 1):
            for k in range(target.shape[1]):
                target[j, k] += source[(j + 1) // 2, k]
