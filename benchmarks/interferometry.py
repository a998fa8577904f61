"""Coherence and phase on simulated pairs, beside the best boxcar."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.simulation.town import town

from .tools import table

_WINDOWS = 3, 5, 7, 9, 11, 15, 21, 31


def made_pair(truth: Array, amplitude: Any = 1, seed: int = 0) -> tuple[Array, Array]:
    """Return two images whose complex coherence is ``truth``."""
    first, other = np.random.default_rng(seed).normal(size=(2, *truth.shape, 2)).view(complex)[..., 0]
    return amplitude * first, amplitude * (truth.conj() * first + np.sqrt(1 - np.abs(truth) ** 2) * other)


def boxcar(first: Array, second: Array, window: Any) -> Array:
    product, *powers = (
        ndimage.uniform_filter(each, window) for each in (first * second.conj(), abs(first) ** 2, abs(second) ** 2)
    )
    return product / np.sqrt(powers[0] * powers[1])


def errors(estimate: Array, truth: Array) -> list[float]:
    """Return the RMS errors of the coherence, and of the phase in radians."""
    return [
        float(np.sqrt(np.mean(each**2))) for each in (abs(estimate) - abs(truth), np.angle(estimate * truth.conj()))
    ]


def best_boxcar(first: Array, second: Array, truth: Array) -> list[float]:
    """Each error has its own best window."""
    return np.min([errors(boxcar(first, second, each), truth) for each in _WINDOWS], 0).tolist()


def cases(side: int = 256, seed: int = 10) -> dict[str, tuple[Array, Any]]:
    """Return each one's truth and amplitude."""
    random, (rows, columns) = np.random.default_rng(seed), np.indices((side, side))
    squares = np.choose((rows // 48 + 2 * (columns // 48)) % 3, (0.9, 0.35, 0.65))
    patches = np.where(ndimage.gaussian_filter(random.normal(size=rows.shape), 9) > 0, 0.85, 0.4)
    relief = ndimage.gaussian_filter(random.normal(size=rows.shape), 12)
    bowl = 45 * np.exp(-((rows - 0.4 * side) ** 2 + (columns - 0.55 * side) ** 2) / (2 * (side / 5) ** 2))
    return {
        "no fringes, on squares": (squares + 0j, 1),
        "a fringe in 80 pixels, on squares": (squares * np.exp(2j * np.pi * rows / 80), 1),
        "a fringe in 8 pixels": (0.7 * np.exp(2j * np.pi * (0.8 * columns + 0.6 * rows) / 8), 1),
        "a bowl, on patches": (patches * np.exp(1j * bowl), 1),
        "hills, on patches, in a town": (patches * np.exp(5j * relief / relief.std()), np.sqrt(sum(town(side, seed)))),
    }


def rows() -> Iterator[list[Any]]:
    for seed, (name, (truth, amplitude)) in enumerate(cases().items(), 10):
        pair = made_pair(truth, amplitude, seed)
        ours = sc.coherence(*pair)
        both = zip(best_boxcar(*pair, truth), errors(ours, truth), strict=True)
        yield [
            name,
            *(f"{before:.3f} → {after:.3f}" for before, after in both),
            f"{np.mean(abs(ours) - abs(truth)):+.3f}",
        ]


def main() -> None:
    table("Best boxcar → ours", ("case", "coherence", "phase (rad)", "our bias"), rows())
