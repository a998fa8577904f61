"""The array type, and the few reductions that every part of the core needs."""

import numpy as np
from numpy.typing import ArrayLike

Array = np.ndarray


def as_inexact(values: ArrayLike) -> Array:
    """Return a C-ordered float or complex array: single precision stays single, all else becomes double."""
    array = np.asarray(values)
    single = array.dtype.kind in "fc" and np.finfo(array.dtype).bits <= 32
    if array.dtype.kind == "c":
        return np.asarray(array, np.complex64 if single else np.complex128, order="C")
    return np.asarray(array, np.float32 if single else np.float64, order="C")


def as_reals(values: Array) -> Array:
    """View the array as one row of real numbers; a complex value gives two."""
    flat = np.ravel(values)
    return flat.view(flat.real.dtype)


def energy(values: Array) -> Array:
    """Return |values|², element by element."""
    return values.real**2 + values.imag**2 if np.iscomplexobj(values) else values**2


def inner(left: Array, right: Array) -> float:
    """Return the real inner product, Re Σ conj(left)·right.

    BLAS is avoided on purpose: its threads spin after each call, on the cores that the kernels need.
    """
    return float(np.einsum("i,i->", as_reals(left), as_reals(right)))


def vertex(before: Array, peak: Array, after: Array) -> Array:
    """Return how far from the middle of three samples, which is the highest, their parabola peaks."""
    return np.clip((before - after) / np.minimum(2 * (before - 2 * peak + after), -1e-30), -0.5, 0.5)
