"""Autofocus on GOTCHA, beside phase gradient autofocus."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import fft, ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.formation.autofocus import Focus
from napari_sarcauchy.sar.formation.grid import Grid
from napari_sarcauchy.sar.formation.phase_gradient import phase_gradient_step, without_trend
from napari_sarcauchy.sar.formation.profiles import cell_of

from . import data
from .formation import GRID
from .tools import seconds, table


def entropy(image: Any) -> float:
    shares = np.abs(np.asarray(image, complex)) ** 2
    shares /= shares.sum()
    return float(-(shares * np.log(shares + 1e-30)).sum())


def spoiled(history: Any, seed: int, radians: float = 0, noise: float = 0, metres: float = 0) -> Any:
    """Add smooth errors of phase and of range, of these root mean squares and with no trend, and noise in phase."""
    random, count = np.random.default_rng(seed), len(history.samples)
    smooth = without_trend(ndimage.gaussian_filter1d(random.standard_normal(count), count / 16), history.azimuths)
    smooth /= smooth.std()
    turns = (radians * smooth + noise * random.standard_normal(count))[:, None] + metres * smooth[
        :, None
    ] * history.wavenumbers
    return replace(history, samples=(history.samples * np.exp(1j * turns)).astype(np.complex64))


def matched(history: Any, **settings: Any) -> Array:
    return sc.form_image(history, penalty=None, **GRID, **settings).data


def by_phase_gradients(history: Any, last: float, points: int) -> Array:
    axes, cell = Grid(GRID["shape"], GRID["spacing"]).axes, cell_of(history)
    for share in np.geomspace(max(last, 0.6), last, 12):
        phase = phase_gradient_step(history, matched(history), axes, cell, share, points)
        history = Focus(phase, 0 * phase).applied(history)
    return matched(history)


def shift(image: Array, reference: Array) -> float:
    """Return the metres between two images."""
    correlation = fft.fftshift(
        fft.irfft2(fft.rfft2(np.abs(image) ** 2) * fft.rfft2(np.abs(reference) ** 2).conj(), image.shape)
    )
    return GRID["spacing"] * math.dist(
        np.unravel_index(correlation.argmax(), image.shape), np.floor_divide(image.shape, 2)
    )


def rows(history: Any, peer: bool = True) -> Iterator[list[Any]]:
    reference = matched(history)
    cases = {
        "untouched": {},
        "5 rad, and 0.6 of noise": {"radians": 5, "noise": 0.6},
        "20 rad, and 1 of noise": {"radians": 20, "noise": 1},
    }
    for name, errors in (cases | {"0.3 m of range": {"metres": 0.3, "noise": 0.3}}).items():
        tried = [spoiled(history, seed, **errors) for seed in range(4 if errors else 1)]
        ours = [matched(each, autofocus="estimate") for each in tried]
        options = list(product((0.1, 0.3, 1), (30, 200)) if peer else [(0.3, 30)])
        theirs = [min(entropy(by_phase_gradients(each, *option)) for option in options) for each in tried]
        before = max(entropy(matched(each)) for each in tried)
        yield [
            name,
            before,
            max(theirs),
            max(map(entropy, ours)),
            f"{max(shift(each, reference) for each in ours):.1f} m",
        ]


def main() -> None:
    history = sc.read_phase_history(data.ROOT / "gotcha")
    table(
        "Entropy: the worst of four draws",
        ("error", "before", "phase gradients, best", "**estimate**", "shift"),
        rows(history),
        3,
    )
    blurred = spoiled(history, 0, 5, 0.6)
    plain, focused = (
        seconds(partial(sc.form_image, blurred, autofocus=each, **GRID), 2) for each in (False, "estimate")
    )
    print(f"\nA Cauchy image takes {plain:.1f} s, and {focused / plain:.1f}× that with autofocus.")
