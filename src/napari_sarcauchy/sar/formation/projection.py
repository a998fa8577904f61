"""Re-projection and back-projection, as one operator.

Over a short run of pulses, the range from each pulse to any pixel is a linear mix of the ranges from two of them.
In those two ranges the sum over pixels is a plain Fourier sum, whatever the wavefront's curvature. The aperture is
halved until the mix is close enough; a run of two pulses is exact, so this holds at any range and for any path.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.kernels import CORES, kernel, pool
from ...core.operators.scattered import FINE, QUICK, Bridge, Side
from .history import PhaseHistory
from .norm import norm_estimates

EXACT = 0.006
"""Radians: the root mean square phase error allowed at the worst pixel, which is −44 dB."""
_PROBES = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 6)) / 2 + 0.5
_KEPT_BYTES = 500e6  # beyond this, a run's ties to its grids are worked out again at each use
_MOST_SAMPLES = 2_000_000  # in one run


@dataclass(frozen=True, eq=False)
class _Run:
    pulses: Array
    pair: Array
    """The two antenna positions whose ranges stand for all the others."""
    mix: Array
    """[(mean of the two ranges, their difference, 1), pulse]."""
    bridge: Bridge


class Projection:
    """From complex amplitudes at (x[column], y[row], 0) to the samples that they give. It works in single precision."""

    def __init__(self, history: PhaseHistory, x: Array, y: Array, tolerance: float = EXACT) -> None:
        self._history, self._x, self._y, self._tolerance = history, x, y, tolerance
        self._wavenumbers = history.wavenumbers
        self._band = np.stack([self._wavenumbers.min(1), self._wavenumbers.max(1)])
        cells = np.prod([np.ptp(axis) * np.ptp(self._band) / (2 * np.pi) for axis in (x, y)])
        if cells > 2e7 + 100 * (history.samples.size + x.size * y.size):
            raise ValueError(
                f"A grid of {np.ptp(x):.4g}×{np.ptp(y):.4g} m is far larger than the scene that these samples can "
                "tell from its ghosts. Use a smaller pixel size, or leave it on auto."
            )
        self._probes = tuple(axis.min() + np.ptp(axis) * _PROBES for axis in (x, y))
        halves = np.array_split(np.argsort(history.azimuths, kind="stable"), 2)
        self._runs = [run for half in halves if len(half) for run in self._split(half)]
        self._kept: dict[_Run, tuple[Side, Side]] = {}
        self._room = int(_KEPT_BYTES / 20 / (x.size * y.size + history.samples.size / len(self._runs)))

    def forward(self, x: Array) -> Array:
        values, samples = np.ascontiguousarray(x, np.complex64).ravel(), np.empty(self._wavenumbers.shape, np.complex64)

        def share(runs: list[_Run]) -> None:
            for run in runs:
                part = np.zeros((len(run.pulses), self._wavenumbers.shape[1]), np.complex64)
                run.bridge.carry(values, *self._sides(run), part.ravel(), False)
                samples[run.pulses] = part

        _on_every_core(share, self._runs)
        return samples

    def adjoint(self, y: Array) -> Array:
        return next(self.accumulating(y, len(self._runs)))[1]

    def accumulating(self, samples: Array, batch: int = 2 * CORES) -> Iterator[tuple[float, Array]]:
        """Back-project a ``batch`` of runs at a time. Yield the share done, and the sum so far in one array."""

        def share(runs: list[_Run]) -> Array:
            image = np.zeros((len(self._y), len(self._x)), np.complex64)
            for run in runs:
                pixels, echoes = self._sides(run)
                run.bridge.carry(samples[run.pulses].astype(np.complex64).ravel(), echoes, pixels, image.ravel(), True)
            return image

        total = None
        for start in range(0, len(self._runs), batch):
            for image in _on_every_core(share, self._runs[start : start + batch]):
                total = image if total is None else np.add(total, image, out=total)
            assert total is not None
            yield min((start + batch) / len(self._runs), 1), total

    @cached_property
    def norm(self) -> float:
        *_, bound = norm_estimates(self, self._wavenumbers.shape)
        return bound

    def _split(self, pulses: Array) -> Iterator[_Run]:
        antenna, band = self._history.antenna[pulses], self._band[:, pulses]
        # The nodes of Gauss's two-point rule spread the error evenly.
        pair = antenna[np.round((len(pulses) - 1) * np.array([0.211, 0.789])).astype(int)]
        basis = np.stack([*_coordinates(pair, *self._probes), np.ones(len(_PROBES) ** 2)], 1)
        probes = np.stack([*np.meshgrid(*self._probes), np.zeros((len(_PROBES),) * 2)], 2).reshape(-1, 1, 3)
        ranges = np.linalg.norm(antenna - probes, axis=2) - np.linalg.norm(antenna, axis=1)
        mix = np.linalg.pinv(basis, 1e-9) @ ranges
        error = np.sqrt(np.mean(((basis @ mix - ranges) * band[1]) ** 2, 1)).max()
        if len(pulses) <= 2 or (error <= self._tolerance and len(pulses) * self._wavenumbers.shape[1] <= _MOST_SAMPLES):
            spectrum = (mix[:2, None] * band).reshape(2, -1)
            accuracy = FINE if self._tolerance <= EXACT else QUICK
            bridge = Bridge(self._bounds(pair), np.array([spectrum.min(1), spectrum.max(1)]), accuracy)
            # A wide arc fills little of the rectangle around it, and is cheaper in pieces.
            if len(pulses) <= 2 or bridge.size.prod() <= 6 * self._x.size * self._y.size + 1e6:
                yield _Run(pulses, pair, mix, bridge)
                return
        for half in np.array_split(pulses, 2):
            yield from self._split(half)

    def _bounds(self, pair: Array) -> Array:
        """Return the least and greatest coordinates. They lie on the border, or else right under the antenna."""
        x, y = self._x, self._y
        across, down = (np.clip(pair[:, axis], each.min(), each.max()) for axis, each in enumerate((x, y)))
        lines = [(x, np.array([y[0], y[-1], *down])), (np.array([x[0], x[-1], *across]), y)]
        coordinates = np.concatenate([_coordinates(pair, *line) for line in lines], 1)
        return np.array([coordinates.min(1), coordinates.max(1)])

    def _sides(self, run: _Run) -> tuple[Side, Side]:
        if run in self._kept:
            return self._kept[run]
        history, wavenumbers = self._history, self._wavenumbers[run.pulses]
        offset = np.linalg.norm(history.antenna[run.pulses], axis=1) - history.reference_range[run.pulses]
        spectrum = ((wavenumbers * each[:, None]).ravel() for each in (*run.mix[:2], run.mix[2] + offset))
        sides = run.bridge.positions(*_coordinates(run.pair, self._x, self._y)), run.bridge.frequencies(*spectrum)
        if len(self._kept) < self._room:
            self._kept[run] = sides
        return sides


def _on_every_core(task: Callable[[list[_Run]], Array | None], runs: list[_Run]) -> list[Array]:
    futures = [pool().submit(task, runs[first::CORES]) for first in range(1, min(CORES, len(runs)))]
    return [each for each in (task(runs[::CORES]), *(future.result() for future in futures)) if each is not None]


@kernel
def _coordinates(pair: Array, x: Array, y: Array) -> Array:
    """Return [2, pixel]: the mean and the difference of the ranges from two places, each less that of the origin."""
    out = np.empty((2, len(y), len(x)))
    (ax, ay, az), (bx, by, bz) = pair[0], pair[1]
    to_a, to_b = np.sqrt(ax * ax + ay * ay + az * az), np.sqrt(bx * bx + by * by + bz * bz)
    for i in range(len(y)):
        rest_a, rest_b, mean, difference = (ay - y[i]) ** 2 + az * az, (by - y[i]) ** 2 + bz * bz, out[0, i], out[1, i]
        for j in range(len(x)):
            a, b = np.sqrt((ax - x[j]) ** 2 + rest_a) - to_a, np.sqrt((bx - x[j]) ** 2 + rest_b) - to_b
            mean[j], difference[j] = (a + b) / 2, b - a
    return out.reshape(2, -1)
