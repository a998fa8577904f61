"""A platform's path, in Earth-fixed metres and seconds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # which loads each of its modules on first use
from numpy.typing import ArrayLike

from ....core.arrays import Array
from ..frames import as_tuples

_NEWTON_STEPS = 12  # at most
_SETTLED = 1e-4  # seconds of a step after which the next would be nothing
_BEYOND = 60  # seconds past its ends, for which a path may be carried on


@dataclass(frozen=True)
class Orbit:
    times: tuple[float, ...]
    states: tuple[tuple[float, ...], ...]
    """The position and the velocity at each."""

    @classmethod
    def of(cls, times: ArrayLike | None, positions: ArrayLike, velocities: ArrayLike) -> Self | None:
        """Return None unless there are two good states. With no ``times``, they follow from the speeds."""
        states = np.hstack([np.reshape(positions, (-1, 3)), np.reshape(velocities, (-1, 3))]).astype(float)
        is_good = np.isfinite(states).all(1) & states[:, :3].any(1) & states[:, 3:].any(1)
        if (states := states[is_good]).shape[0] < 2:
            return None
        steps = np.linalg.norm(np.diff(states[:, :3], axis=0), axis=1) / np.linalg.norm(states[1:, 3:], axis=1)
        known = np.append(0, steps.cumsum()) if times is None else np.asarray(times, float)[is_good]
        known, order = np.unique(known, return_index=True)
        return cls(as_tuples(known), as_tuples(states[order])) if len(known) > 1 else None

    def at(self, times: Array) -> tuple[Array, Array]:
        """Return the positions and the velocities, as [(x, y, z), time]."""
        return self._spline(times).T, self._spline(times, 1).T

    def time_abeam(self, places: Array) -> Array:
        """Return when each of [(x, y, z), place] is at right angles to the velocity: its zero-Doppler time."""
        states = np.array(self.states)
        nearest = np.linalg.norm(states[:, :3] - np.nan_to_num(places).mean(1), axis=1).argmin()
        times, limits = (
            np.full(places.shape[1], self.times[nearest]),
            (self.times[0] - _BEYOND, self.times[-1] + _BEYOND),
        )
        for _ in range(_NEWTON_STEPS):
            position, velocity = self.at(times)
            sight = places - position
            step = (sight * velocity).sum(0) / (velocity**2 - sight * self._spline(times, 2).T).sum(0)
            times, before = np.clip(times + step, *limits), times
            if not (np.abs(times - before) > _SETTLED).any():
                break
        return np.where(np.abs(step) < 10 * _SETTLED, times, np.nan)

    @cached_property
    def _spline(self) -> "scipy.interpolate.CubicHermiteSpline":
        states = np.array(self.states)
        return scipy.interpolate.CubicHermiteSpline(self.times, states[:, :3], states[:, 3:])
