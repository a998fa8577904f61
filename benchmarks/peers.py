"""Other people's methods, as their authors would use them."""

import numpy as np
from scipy import special

from napari_sarcauchy.core.arrays import Array


def log_bm3d(intensity: Array, looks: float, noise_scale: float = 1.0) -> Array:
    from bm3d import bm3d

    logarithm = np.log(np.maximum(intensity, 1e-6 * intensity.mean())) - special.digamma(looks) + np.log(looks)
    return np.exp(bm3d(logarithm, noise_scale * np.sqrt(special.polygamma(1, looks))))


def cardano_prox(x: Array, gamma: float, step: float) -> Array:
    """The Cauchy prox as Karakuş and Achim print it."""
    p = gamma**2 + 2 * step - x**2 / 3
    q = x * gamma**2 + 2 * x**3 / 27 - x / 3 * (gamma**2 + 2 * step)
    root = np.sqrt(p**3 / 27 + q**2 / 4)
    return x / 3 + np.cbrt(q / 2 + root) + np.cbrt(q / 2 - root)
