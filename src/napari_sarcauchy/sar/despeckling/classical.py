"""The classical speckle filters, on intensity, with mirrored borders.

Each compares the squared coefficient of variation in a window, v, with the speckle's own, 1 / looks.
"""

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import Array
from ...core.kernels import in_bands, inlined, kernel

_DAMPING = 2.0  # Frost's constant


def boxcar(intensity: Array, looks: float, window: int) -> Array:
    return _statistics(intensity, window)[0]


def lee(intensity: Array, looks: float, window: int) -> Array:
    """The linear estimate of least mean square error, from the window's mean and variance."""
    mean, variation = _statistics(intensity, window)
    gain = np.maximum(1 - 1 / np.maximum(looks * variation, 1), 0) / (1 + 1 / looks)
    return mean + gain * (intensity - mean)


def gamma_map(intensity: Array, looks: float, window: int) -> Array:
    """The mean up to v = 1 / looks, the pixel from twice that, and between them the most probable value."""
    mean, variation = _statistics(intensity, window)
    order = (looks + 1) / np.maximum(looks * variation - 1, 1e-6)  # of the Gamma prior on the scene
    half = (1 - (looks + 1) / order) / 2
    mode = mean * (half + np.sqrt(half**2 + looks * intensity / (order * mean)))
    return np.where(looks * variation <= 1, mean, np.where(looks * variation < 2, mode, intensity))


def frost(intensity: Array, looks: float, window: int) -> Array:
    """A mean weighted by exp(−K·v·distance). K is scaled by the looks, so that flat areas smooth alike."""
    decay = _statistics(intensity, window)[1] * (_DAMPING * looks / window)
    distances = np.hypot(*(np.indices((window, window)) - window // 2))
    rings, ring_of = np.unique(distances, return_inverse=True)
    out = np.empty_like(intensity)
    in_bands(_frost, out, _padded(intensity, window), decay, rings, ring_of.reshape(window, window))
    return out


def refined_lee(intensity: Array, looks: float, window: int) -> Array:
    """Lee's filter on that half of a 7×7 window which lies on the pixel's side of the strongest edge."""
    rows, columns = np.indices((7, 7)) - 3
    halves = [side * across >= 0 for across in (columns, rows, columns - rows, columns + rows) for side in (1, -1)]
    padded, out = _padded(intensity, 7), np.empty_like(intensity)
    members = np.array([np.argwhere(half) for half in halves])
    in_bands(_refined_lee, out, padded, _statistics(padded, 3)[0], members, looks)
    return out


FILTERS: dict[str, Callable[[Array, float, int], Array]] = {
    "boxcar": boxcar,
    "lee": lee,
    "refined-lee": refined_lee,
    "frost": frost,
    "gamma-map": gamma_map,
}


def _padded(image: Array, window: int) -> Array:
    return np.pad(image, window // 2, "symmetric")


def _statistics(intensity: Array, window: int) -> tuple[Array, Array]:
    mean, variation = np.empty_like(intensity), np.empty_like(intensity)
    in_bands(_mean_and_variation, mean, variation, _padded(intensity, window), window)
    return mean, variation


@kernel
def _mean_and_variation(mean: Array, variation: Array, padded: Array, window: int, start: int, stop: int) -> None:
    # Each window is summed afresh: a running sum would drag a bright target's rounding error along the row.
    tall, whole = np.empty((2, padded.shape[1])), np.empty((2, mean.shape[1]))
    for i in range(start, stop):
        tall[:], whole[:] = 0, 0
        for row in padded[i : i + window]:
            for j in range(len(row)):
                tall[0, j] += row[j]
                tall[1, j] += np.float64(row[j]) ** 2
        for power in range(2):
            for shift in range(window):
                target, source = whole[power], tall[power, shift:]
                for j in range(len(target)):
                    target[j] += source[j]
        for j in range(mean.shape[1]):
            mean[i, j] = whole[0, j] / window**2
            variation[i, j] = max(window**2 * whole[1, j] / whole[0, j] ** 2 - 1, 0)


@kernel
def _frost(out: Array, padded: Array, decay: Array, rings: Array, ring_of: Array, start: int, stop: int) -> None:
    sums, sizes = np.empty((len(rings), out.shape[1]), np.float32), np.bincount(ring_of.ravel())
    for i in range(start, stop):
        sums[:] = 0
        for a, b in np.ndindex(ring_of.shape):
            target, source = sums[ring_of[a, b]], padded[i + a, b:]
            for j in range(len(target)):
                target[j] += source[j]
        for j in range(out.shape[1]):
            total = weights = 0.0
            for ring in range(len(rings)):
                weight = math.exp(-decay[i, j] * rings[ring])
                total += weight * sums[ring, j]
                weights += weight * sizes[ring]
            out[i, j] = total / weights


@inlined
def _own_half(m: Array, i: int, j: int) -> int:
    """Choose the half from the means ``m`` of the nine 3×3 blocks around pixel (i, j)."""
    nw, n, ne = m[i - 2, j - 2], m[i - 2, j], m[i - 2, j + 2]
    w, centre, e = m[i, j - 2], m[i, j], m[i, j + 2]
    sw, s, se = m[i + 2, j - 2], m[i + 2, j], m[i + 2, j + 2]
    edges = (ne + e + se - nw - w - sw, sw + s + se - nw - n - ne, n + ne + e - w - sw - s, e + se + s - n - nw - w)
    strongest = 0
    for direction in range(1, 4):
        if abs(edges[direction]) > abs(edges[strongest]):
            strongest = direction
    ahead, behind = (e, s, ne, se)[strongest], (w, n, sw, nw)[strongest]
    return 2 * strongest + (abs(behind - centre) < abs(ahead - centre))


@kernel
def _refined_lee(out: Array, padded: Array, means: Array, members: Array, looks: float, start: int, stop: int) -> None:
    count = members.shape[1]
    for i in range(start, stop):
        for j in range(out.shape[1]):
            half, total, squares = _own_half(means, i + 3, j + 3), 0.0, 0.0
            for k in range(count):
                value = np.float64(padded[i + members[half, k, 0], j + members[half, k, 1]])
                total += value
                squares += value * value
            mean, variation = total / count, count * squares / total**2 - 1
            gain = (1 - 1 / max(looks * variation, 1)) / (1 + 1 / looks)
            out[i, j] = mean + gain * (padded[i + 3, j + 3] - mean)
