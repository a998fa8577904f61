"""A small U-Net, run by compiled kernels, so that using it needs no deep-learning library.

Inside it, images are float32 [row, column, channel] with a frame of zeros one pixel wide, which is each
convolution's padding.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .arrays import Array
from .kernels import bare_kernel, in_bands, inlined
from .kernels.convolution import convolve, packed
from .kernels.lanes import WIDTH, add_product, added, aligned, lane_sum, load, plus, store, zeros

STRIDE = 4
_SMALLEST = 32  # pixels a side; a smaller image is mirrored out to this
REACH = 24
"""Pixels further off than this have no visible effect on an output."""


@dataclass(frozen=True, eq=False)
class UNet:
    """Eleven 3×3 convolutions on three scales. A few numbers, the conditions, shift every layer's biases."""

    weights: list[Array]  # each packed for the convolution, but for the last: [output, row tap, column tap, input]
    biases: list[Array]  # each [1 + condition, output channel]

    def __call__(self, features: Array, conditions: Array) -> Array:
        """Turn features [row, column, channel] into outputs [channel, row, column]."""
        biases = [(np.append(1, conditions)[:, None] * each).sum(0, np.float32) for each in self.biases]

        def layers(image: Array, *numbers: int) -> Array:
            for number in numbers:
                source, image = image, _framed(len(image) - 2, image.shape[1] - 2, len(biases[number]))
                convolve(image, source, self.weights[number], biases[number], 0)
                del source
            return image

        rows, columns = features.shape[:2]
        padding = [(0, max(-side % STRIDE, _SMALLEST - side)) for side in (rows, columns)]
        if any(after for _, after in padding):
            features = np.pad(features, [*padding, (0, 0)], "symmetric")
        fine = _framed(*features.shape)
        fine[1:-1, 1:-1] = features
        fine = layers(fine, 0, 1)
        middle = layers(_halved(fine), 2, 3)
        in_bands(_add_doubled, middle[1:-1], layers(_halved(middle), 4, 5, 6))
        in_bands(_add_doubled, fine[1:-1], layers(middle, 7, 8))
        del middle
        fine = layers(fine, 9)
        outputs = np.empty((len(biases[-1]), rows, columns), np.float32)
        in_bands(_last_layer, fine[1 : rows + 1], fine, self.weights[-1], biases[-1], outputs)
        return outputs


@cache
def trained(path: Path) -> UNet:
    """Read ``weight_N`` [row tap, column tap, input, output] and ``bias_N`` from an .npz file."""
    with np.load(path) as stored:
        *hidden, last = (stored[f"weight_{layer}"].astype(np.float32) for layer in range(len(stored) // 2))
        biases = [stored[f"bias_{layer}"].astype(np.float32) for layer in range(len(stored) // 2)]
    return UNet([*map(packed, hidden), np.moveaxis(last, 3, 0).copy()], biases)


@inlined
def limited(value: np.float32) -> np.float32:
    """Make a value fit to be an input: small ones stay as they are, and all are kept within ±8."""
    return value / (np.float32(1) + abs(value) * np.float32(1 / 8))


def _framed(rows: int, columns: int, channels: int) -> Array:
    """Return an image whose frame is zero and whose inside is not yet set."""
    image = aligned((rows + 2, columns + 2, channels))
    image[0] = image[-1] = image[:, 0] = image[:, -1] = 0
    return image


def _halved(image: Array) -> Array:
    half = _framed(len(image) // 2 - 1, image.shape[1] // 2 - 1, image.shape[2])
    in_bands(_average, half[1:-1], image)
    return half


@bare_kernel
def _average(half: Array, image: Array, start: int, stop: int) -> None:
    _, columns, channels = half.shape
    for i in range(start, stop):
        target, upper, lower = half[i], image[2 * i + 1], image[2 * i + 2]
        for j in range(1, columns - 1):
            for k in range(0, channels, WIDTH):
                right = 2 * j * channels + k
                total = added(load(upper, right - channels), load(upper, right))
                total = added(total, added(load(lower, right - channels), load(lower, right)))
                store(plus(zeros(), 0.25, total), target, j * channels + k)


@bare_kernel
def _add_doubled(image: Array, half: Array, start: int, stop: int) -> None:
    _, columns, channels = image.shape
    for i in range(start, stop):
        target, source = image[i], half[i // 2 + 1]
        for j in range(1, columns - 1):
            for k in range(0, channels, WIDTH):
                at = j * channels + k
                store(added(load(target, at), load(source, (j + 1) // 2 * channels + k)), target, at)


@bare_kernel
def _last_layer(_: Array, image: Array, weights: Array, bias: Array, out: Array, start: int, stop: int) -> None:
    """It has too few outputs to fill the lanes, so those hold its WIDTH inputs."""
    pitch = image.shape[1] * WIDTH
    for i in range(start, stop):
        for output in range(len(out)):
            for j in range(out.shape[2]):
                total = zeros()
                for row in range(3):
                    for tap in range(3):
                        pixel = load(image, (i + row) * pitch + (j + tap) * WIDTH)
                        total = add_product(total, pixel, load(weights, (9 * output + 3 * row + tap) * WIDTH))
                out[output, i, j] = bias[output] + lane_sum(total)
