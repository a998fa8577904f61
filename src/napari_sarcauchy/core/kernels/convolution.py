"""The 3×3 convolution of a network's layer, as matrix products that are blocked to fit the processor's registers.

It is Winograd's F(4×4, 3×3), after Lavin and Gray, "Fast Algorithms for Convolutional Neural Networks". Each patch of
6×6 pixels is mixed down its columns and along its rows. Each of the 36 mixtures is multiplied by a matrix of its own,
and the products are mixed again into 4×4 pixels. That takes a quarter of the plain convolution's products.
"""

import platform
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from ..arrays import Array
from .compiling import bare_kernel, inlined
from .lanes import WIDTH, added, aligned, aligned_zeros, at_least, load, minus, multiply_block, plus, store
from .threads import in_bands

_SIDE, _MIXTURES = 4, 6  # along one axis of a patch: the pixels that it gives, and those that it takes
_MIXING = np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24  # of the weights


class Blocking(NamedTuple):
    """The running sums that the registers hold, beside the weights and one input."""

    patches: int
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
_BLOCK, _VECTORS = blocking_for(platform.machine(), FEATURES)
_PATCHES = max(_BLOCK, 6)  # of a row at a time, which keeps their mixtures in the nearest cache


def packed(weights: Array) -> Array:
    """Turn [row tap, column tap, input, output] into [mixture, output block, input, output]."""
    inputs, outputs = weights.shape[2:]
    mixed = np.einsum("mr,nc,rcio->mnio", _MIXING, _MIXING, weights.astype(float))
    block = WIDTH * (_VECTORS if outputs % (WIDTH * _VECTORS) == 0 else 1)
    blocks = mixed.reshape(_MIXTURES**2, inputs, outputs // block, block).swapaxes(1, 2)
    out = aligned(blocks.shape)
    out[...] = blocks
    return out


def convolve(out: Array, image: Array, weights: Array, bias: Array, floor: float) -> None:
    """Fill the inside of ``out`` with the convolution plus the bias, or with ``floor`` where that is greater.

    Both images are float32 [row, column, channel] within a frame one pixel wide. The weights are ``packed``.
    """
    in_bands(_convolve_band, out[1:-1], image, weights, bias, np.float32(floor))


def _convolve_band(out: Array, image: Array, weights: Array, bias: Array, floor: float, start: int, stop: int) -> None:
    inputs, outputs = image.shape[2], len(bias)
    strips, mixtures = _rows(_MIXTURES, (_SIDE * _PATCHES + 2) * inputs), _rows(_MIXTURES**2, _PATCHES * inputs)
    products, half_mixed = _rows(_MIXTURES**2, _PATCHES * outputs), _rows(_MIXTURES, _SIDE * WIDTH)
    _convolve(out, image, weights, bias, floor, (strips, mixtures, products, half_mixed), start, stop)


def _rows(count: int, length: int) -> Array:
    """Each has a vector to spare, for a pixel of fewer channels. That also keeps them in different sets of a cache."""
    return aligned_zeros((count, length + -length % WIDTH + WIDTH))


@bare_kernel
def _convolve(
    out: Array, image: Array, weights: Array, bias: Array, floor: float, room: tuple[Array, ...], start: int, stop: int
) -> None:
    strips, mixtures, products, half_mixed = room
    columns, inputs, span = image.shape[1] - 2, image.shape[2], _SIDE * _PATCHES
    for top in range(start + -start % _SIDE, stop, _SIDE):
        for left in range(0, columns, span):
            width = min(span, columns - left)
            patches = -(-width // _SIDE)
            _mix_down(strips, image, top, left, width)
            _mix_along(mixtures, strips, patches, inputs)
            _multiply(products, mixtures, weights, patches)
            _mix_outputs(out, products, half_mixed, bias, floor, top, left, width)


@inlined
def _mix_six(a: Any, b: Any, c: Any, d: Any, e: Any, f: Any, out: Array, to: int, apart: int) -> None:
    even, odd, even_step, odd_step = plus(e, -4, c), plus(d, -4, b), minus(e, c), minus(d, b)
    store(plus(even_step, 4, minus(a, c)), out, to)
    store(added(even, odd), out, to + apart)
    store(minus(even, odd), out, to + 2 * apart)
    store(plus(even_step, 2, odd_step), out, to + 3 * apart)
    store(plus(even_step, -2, odd_step), out, to + 4 * apart)
    store(plus(minus(f, d), -4, odd_step), out, to + 5 * apart)


@inlined
def _six(values: Array, at: int, apart: int) -> tuple[Any, ...]:
    return (
        load(values, at),
        load(values, at + apart),
        load(values, at + 2 * apart),
        load(values, at + 3 * apart),
        load(values, at + 4 * apart),
        load(values, at + 5 * apart),
    )


@inlined
def _four_from(six: tuple[Any, ...]) -> tuple[Any, ...]:
    a, b, c, d, e, f = six
    even, odd, far_even, far_odd = added(b, c), minus(b, c), added(d, e), minus(d, e)
    return (
        added(added(a, even), far_even),
        plus(odd, 2, far_odd),
        plus(even, 4, far_even),
        added(plus(odd, 8, far_odd), f),
    )


@inlined
def _mix_down(strips: Array, image: Array, top: int, left: int, width: int) -> None:
    rows, pitch, inputs = image.shape
    length, step = (width + 2) * inputs, pitch * inputs
    last = min(5, rows - 1 - top)  # rows below the frame bear only on outputs that are not kept
    for lane in range(0, length, WIDTH):
        to = min(lane, length - WIDTH)
        at = top * step + left * inputs + to
        a, b, c = load(image, at), load(image, at + step), load(image, at + 2 * step)
        d, e = load(image, at + min(3, last) * step), load(image, at + min(4, last) * step)
        _mix_six(a, b, c, d, e, load(image, at + last * step), strips, to, strips.shape[1])
    if width % _SIDE:  # what is left there from other patches would cancel, but not its rounding errors
        for strip, lane in np.ndindex(_MIXTURES, 3 * inputs):
            strips[strip, min(length + lane, strips.shape[1] - 1)] = 0


@inlined
def _mix_along(mixtures: Array, strips: Array, patches: int, inputs: int) -> None:
    """Lanes past a pixel's last channel fall on the next patch's, which are written after them."""
    apart = mixtures.shape[1]
    for strip in range(_MIXTURES):
        for patch in range(patches):
            for channel in range(0, inputs, WIDTH):
                a, b, c, d, e, f = _six(strips, strip * strips.shape[1] + _SIDE * patch * inputs + channel, inputs)
                _mix_six(a, b, c, d, e, f, mixtures, _MIXTURES * strip * apart + patch * inputs + channel, apart)


@inlined
def _multiply(products: Array, mixtures: Array, weights: Array, patches: int) -> None:
    _, blocks, inputs, block = weights.shape
    pitches = (blocks * block, inputs, block)
    for mixture in range(_MIXTURES**2):
        for number in range(blocks):
            for patch in range(0, patches, _BLOCK):
                places = (
                    mixture * products.shape[1] + patch * pitches[0] + number * block,
                    mixture * mixtures.shape[1] + patch * inputs,
                    (mixture * blocks + number) * inputs * block,
                )
                if block == WIDTH:
                    multiply_block(_BLOCK, 1, products, mixtures, weights, places, pitches, inputs)
                else:
                    multiply_block(_BLOCK, _VECTORS, products, mixtures, weights, places, pitches, inputs)


@inlined
def _mix_outputs(
    out: Array, products: Array, half_mixed: Array, bias: Array, floor: float, top: int, left: int, width: int
) -> None:
    rows, pitch, outputs = out.shape
    step, apart, height = pitch * outputs, products.shape[1], min(_SIDE, rows - top)
    for first in range(0, width, _SIDE):
        for channel in range(0, outputs, WIDTH):
            for strip in range(_MIXTURES):
                at = _MIXTURES * strip * apart + first // _SIDE * outputs + channel
                a, b, c, d = _four_from(_six(products, at, apart))
                to = strip * half_mixed.shape[1]
                store(a, half_mixed, to)
                store(b, half_mixed, to + WIDTH)
                store(c, half_mixed, to + 2 * WIDTH)
                store(d, half_mixed, to + 3 * WIDTH)
            for column in range(min(_SIDE, width - first)):
                a, b, c, d, e, f = _six(half_mixed, column * WIDTH, half_mixed.shape[1])
                # The second mixture counts once in each pixel, so it can carry the bias.
                a, b, c, d = _four_from((a, added(b, load(bias, channel)), c, d, e, f))
                to = top * step + (left + first + column + 1) * outputs + channel
                store(at_least(a, floor), out, to)
                if height > 1:
                    store(at_least(b, floor), out, to + step)
                if height > 2:
                    store(at_least(c, floor), out, to + 2 * step)
                if height > 3:
                    store(at_least(d, floor), out, to + 3 * step)
