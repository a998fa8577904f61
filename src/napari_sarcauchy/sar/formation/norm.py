"""The norm of a projection, by Lanczos' method on the samples' side."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ...core.arrays import Array, inner
from ...core.operators import Operator

# Five steps find any eigenvalue far enough above the rest to unsettle a solver. More follow while the estimate rises.
_STEPS = 5, 30  # the fewest and the most
_MARGIN = 1.04  # the estimate lies below the norm, and a step must not be too long


def norm_estimates(projection: Operator, shape: tuple[int, ...], gain: Array | float = 1.0) -> Iterator[float]:
    """Yield rising estimates, with each pixel times ``gain``. The last is a bound. ``shape`` is the samples'."""
    noise = np.random.default_rng(0).random((shape[0], 2 * shape[1]), np.float32)
    vector: Array = (noise - np.float32(0.5)).view(np.complex64)
    previous = np.zeros_like(vector)
    vector /= inner(vector, vector) ** 0.5
    diagonal, beside, top = [], [0.0], 0.0
    for step in range(1, _STEPS[1]):
        image = projection.forward(projection.adjoint(vector) * gain**2)
        diagonal.append(inner(vector, image))
        last, top = top, float(linalg.eigvalsh_tridiagonal(diagonal, beside[1:])[-1])
        yield _MARGIN * top**0.5
        image -= diagonal[-1] * vector + beside[-1] * previous
        beside.append(inner(image, image) ** 0.5)
        if beside[-1] < 1e-4 * top or (step >= _STEPS[0] and top < 1.02 * last):
            return
        vector, previous = image / beside[-1], vector
