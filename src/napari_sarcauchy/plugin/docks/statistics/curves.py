"""What the plot and the inset both draw: a histogram, and the densities of the best fits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from ....sar.statistics import Fit, Fitted
from ...frame.plot import COLOURS

_BEST = 3
_SYMBOLS = {"delta": "δ", "gamma": "γ", "alpha": "α", "sigma": "σ", "kappa": "κ", "nu": "ν"}


class Curve(NamedTuple):
    name: str
    colour: str
    fit: Fit


def histogram(fitted: Fitted, far: bool = False) -> tuple[Array, Array]:
    """Return edges and densities. Unless ``far``, the bins stop soon after the bulk."""
    seen = fitted.observations
    top = min(seen.quantile(0.9995), 25 * seen.scale) if far else min(seen.quantile(0.995), 5 * seen.scale)
    edges, shares = seen.histogram(int(np.clip(len(seen) ** 0.5 / 1.5, 6, 40)), max(top, seen.quantile(0.8)))
    return edges, shares / np.diff(edges)


def curves(fits: Sequence[Fit], chosen: str | None) -> list[Curve]:
    """Return the best few, and also Cauchy-Rician and the chosen model wherever they rank."""
    good = [fit for fit in fits if not fit.message]
    shown = [fit for rank, fit in enumerate(good) if rank < _BEST or fit.model in ("cauchy-rician", chosen)]
    return [Curve(fit.model, colour, fit) for fit, colour in zip(shown, COLOURS, strict=False)]


def brief_parameters(fit: Fit) -> str:
    return ", ".join(f"{_SYMBOLS.get(name, name)} {value:.3g}" for name, value in fit.params.items())
