"""The 3×3 convolution of a network's layer, as matrix products that are blocked to fit the processor's registers.

Down the columns it is Winograd's F(4, 3), after Lavin and Gray, "Fast Algorithms for Convolutional Neural Networks":
six mixtures of six rows are each convolved along the row, and mixed again into four rows. That halves the products.
"""

import platform
from typing import NamedTuple

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from ..arrays import Array
from .compiling import inlined, kernel
from .lanes import WIDTH, load, multiply_block, plus, store
from .threads import in_bands

_ROWS, _MIXTURES = 4, 6
_MIXING = np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24  # of the weights
_SPAN = 48  # pixels of a row at a time, which keeps the mixtures in the nearest cache. Each blocking divides it.
_NO_FLOOR = np.float32(-np.inf)


class Blocking(NamedTuple):
    """The running sums that the registers hold, beside the weights and a pixel."""

    pixels: int
    vectors: int
    """Of WIDTH output channels."""


def blocking_for(machine: str, features: str) -> Blocking:
    """``features`` are LLVM's, such as "+avx2,-avx512f"."""
    present = features.split(",")
    if "+avx512f" in present:
        return Blocking(12, 2)  # 24 of 32 registers of 16 lanes
    if "+avx" in present or "+avx2" in present or machine.lower() in ("arm64", "aarch64"):
        return Blocking(6, 1)  # 12 of 16 registers of 8 lanes, or 24 of NEON's 32 of 4
    return Blocking(2, 1)  # 8 of 16 registers of 4 lanes


# numba keeps compiled code apart for each set of features, so a kept kernel never has another processor's blocking.
FEATURES = get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
_PIXELS, _VECTORS = blocking_for(platform.machine(), FEATURES)


def packed(weights: Array) -> Array:
    """Turn [row tap, column tap, input, output] into [mixture, output block, column tap and input, output]."""
    outputs = weights.shape[3]
    mixed = np.einsum("mr,rcio->mcio", _MIXING, weights.astype(float))
    block = WIDTH * (_VECTORS if outputs % (WIDTH * _VECTORS) == 0 else 1)
    return np.ascontiguousarray(mixed.reshape(_MIXTURES, -1, outputs // block, block).swapaxes(1, 2), np.float32)


def convolve(out: Array, image: Array, weights: Array, bias: Array, floor: float) -> None:
    """Fill the inside of ``out`` with the convolution plus the bias, or with ``floor`` where that is greater.

    Both images are float32 [row, column, channel] within a frame one pixel wide. The weights are ``packed``.
    """
    in_bands(_convolve, out[1:-1], image, weights, bias, np.float32(floor))


@kernel
def _convolve(out: Array, image: Array, weights: Array, bias: Array, floor: float, start: int, stop: int) -> None:
    columns, inputs, outputs = image.shape[1] - 2, image.shape[2], len(bias)
    mixtures = np.zeros((_MIXTURES, (_SPAN + 2) * inputs), np.float32)
    products = np.empty((_MIXTURES, _SPAN * outputs), np.float32)
    for top in range(start + -start % _ROWS, stop, _ROWS):
        for left in range(0, columns, _SPAN):
            width = min(_SPAN, columns - left)
            _mix_inputs(mixtures, image, top, left, width)
            _multiply(products, mixtures, weights, width)
            _mix_outputs(out, products, bias, floor, top, left, width)


@inlined
def _mix_inputs(mixtures: Array, image: Array, top: int, left: int, width: int) -> None:
    rows, pitch, inputs = image.shape
    length, step, apart = (width + 2) * inputs, pitch * inputs, mixtures.shape[1]
    last = min(5, rows - 1 - top)  # rows below the frame bear only on outputs that are not kept
    for lane in range(0, length, WIDTH):
        to = min(lane, length - WIDTH)
        at = top * step + left * inputs + to
        a, b, c = load(image, at), load(image, at + step), load(image, at + 2 * step)
        d, e = load(image, at + min(3, last) * step), load(image, at + min(4, last) * step)
        f = load(image, at + last * step)
        even, odd, even_step, odd_step = plus(e, -4, c), plus(d, -4, b), plus(e, -1, c), plus(d, -1, b)
        store(plus(even_step, 4, plus(a, -1, c)), mixtures, to, _NO_FLOOR)
        store(plus(even, 1, odd), mixtures, to + apart, _NO_FLOOR)
        store(plus(even, -1, odd), mixtures, to + 2 * apart, _NO_FLOOR)
        store(plus(even_step, 2, odd_step), mixtures, to + 3 * apart, _NO_FLOOR)
        store(plus(even_step, -2, odd_step), mixtures, to + 4 * apart, _NO_FLOOR)
        store(plus(plus(f, -1, d), -4, odd_step), mixtures, to + 5 * apart, _NO_FLOOR)


@inlined
def _multiply(products: Array, mixtures: Array, weights: Array, width: int) -> None:
    """A pixel's three taps and their channels lie end to end, so the rows of the left matrix overlap."""
    _, blocks, depth, block = weights.shape
    pitches = (blocks * block, depth // 3, block)
    for mixture in range(_MIXTURES):
        for number in range(blocks):
            for j in range(0, width, _PIXELS):
                places = (
                    mixture * products.shape[1] + j * pitches[0] + number * block,
                    mixture * mixtures.shape[1] + j * pitches[1],
                    (mixture * blocks + number) * depth * block,
                )
                if block == WIDTH:
                    multiply_block(_PIXELS, 1, products, mixtures, weights, places, pitches, depth)
                else:
                    multiply_block(_PIXELS, _VECTORS, products, mixtures, weights, places, pitches, depth)


@inlined
def _mix_outputs(out: Array, products: Array, bias: Array, floor: float, top: int, left: int, width: int) -> None:
    rows, pitch, outputs = out.shape
    step, apart = pitch * outputs, products.shape[1]
    for j in range(width):
        for channel in range(0, outputs, WIDTH):
            at, to = j * outputs + channel, top * step + (left + j + 1) * outputs + channel
            b, c = plus(load(products, at + apart), 1, load(bias, channel)), load(products, at + 2 * apart)
            d, e = load(products, at + 3 * apart), load(products, at + 4 * apart)
            even, odd, far_even, far_odd = plus(b, 1, c), plus(b, -1, c), plus(d, 1, e), plus(d, -1, e)
            store(plus(plus(load(products, at), 1, even), 1, far_even), out, to, floor)
            if top + 1 < rows:
                store(plus(odd, 2, far_odd), out, to + step, floor)
            if top + 2 < rows:
                store(plus(even, 4, far_even), out, to + 2 * step, floor)
            if top + 3 < rows:
                store(plus(plus(odd, 8, far_odd), 1, load(products, at + 5 * apart)), out, to + 3 * step, floor)
