"""A ship's place in the scene, its hull, and the parts of its wake that are modelled by their look alone."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ..geometry.bearings import KELVIN_ANGLE, Point, as_point, direction, ray_within
from ..geometry.radar import Radar
from . import kelvin
from .settings import Ship

NARROW_V_ANGLE = 3.5  # degrees from the track; 1.5 to 4 are observed
_DARK_LIFE = 60  # ship lengths astern over which the dark wake fades to 1/e
_ARM_LIFE = 40  # likewise, the narrow V
_HULL_SCATTERERS = 24


@dataclass(frozen=True)
class Line:
    """Half a straight line of a wake, from its end nearer the ship."""

    kind: str
    """One of "turbulent", "narrow-v" and "kelvin"."""
    start: Point
    end: Point


@dataclass(frozen=True)
class ShipTruth:
    position: Point
    """Where midships really is. The wake starts here."""
    imaged_position: Point
    """Where the hull appears, displaced along the flight by its speed towards the radar."""
    heading: float
    speed: float
    lines: tuple[Line, ...]
    """Those that the scene holds, cut at its edges."""


def locate(ship: Ship, radar: Radar, shape: tuple[int, int], lane: float) -> ShipTruth:
    """Return the truth. A ship with no position is set to the side by ``lane``, a share of the scene."""
    ahead = np.array(direction(ship.heading))
    approach = -ship.speed * ahead[1] * math.sin(math.radians(radar.incidence))
    shift = np.array([radar.shift_per_speed * approach / radar.spacing, 0])
    size = np.array(shape) - 1.0
    position = np.array(ship.position or size * (0.5 + 0.3 * ahead + lane * np.array(direction(ship.heading + 90))))
    if ship.position is None:
        # Bring the displaced hull into the scene, as far as the wake's start can stay in it.
        position = np.clip(np.clip(position + shift, 0.06 * size, 0.94 * size) - shift, 0.06 * size, 0.94 * size)
    arms = [("turbulent", 0.0)] if ship.turbulence and ship.speed else []
    arms += [("narrow-v", side * NARROW_V_ANGLE) for side in (-1, 1) if ship.narrow_v and ship.speed]
    arms += [("kelvin", side * KELVIN_ANGLE) for side in (-1, 1) if kelvin.is_resolved(ship, radar.spacing)]
    rays = ((kind, ray_within(shape, position, ship.heading + 180 + turn)) for kind, turn in arms)
    lines = tuple(Line(kind, *ends) for kind, ends in rays if ends)
    return ShipTruth(as_point(position), as_point(position + shift), ship.heading % 360, ship.speed, lines)


def trail(ship: Ship, astern: Array, aside: Array, spacing: float) -> Array:
    """Return the factor on the backscatter from the dark turbulent wake and the bright narrow V.

    The dark wake's width follows Zilman, Zapolski and Marom. Its depth, and the arms, are phenomenological.
    """
    factor, slope = np.ones_like(astern), math.tan(math.radians(NARROW_V_ANGLE))
    near = (astern > 0) & (np.abs(aside) < slope * astern + 15 * ship.beam + 3 * spacing) & (ship.speed > 0)
    behind, off = astern[near] / ship.length, np.abs(aside[near])
    onset = np.minimum(2 * behind, 1)
    width = ship.beam * np.maximum(4 * (behind / 4) ** 0.2, 2)
    dark = ship.turbulence * np.exp(-behind / _DARK_LIFE) * _bell(off / width)
    arms = (
        ship.narrow_v
        * np.exp(-behind / _ARM_LIFE)
        * _bell((off - slope * astern[near]) / max(ship.beam, 1.5 * spacing))
    )
    factor[near] = (1 - onset * dark) * (1 + onset * arms)
    return factor


def add_hull(image: Array, ship: Ship, position: Point, spacing: float, random: np.random.Generator) -> None:
    """Add a deck that scatters evenly, and some strong scatterers on it, sampled finer than the pixels."""
    counts = (max(math.ceil(3 * size / spacing), 8) for size in (ship.length, ship.beam))
    along, across = np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts))
    breadth = 1 - (2 * along) ** 2
    power = breadth / breadth.sum()
    power.flat[random.integers(power.size, size=_HULL_SCATTERERS)] += random.dirichlet(np.ones(_HULL_SCATTERERS))
    power *= ship.backscatter * (2 / 3 * ship.length * ship.beam / spacing**2) / power.sum()
    offsets = np.multiply.outer(direction(ship.heading), along * ship.length)
    offsets += np.multiply.outer(direction(ship.heading + 90), across * breadth * ship.beam)
    rows, columns = np.rint(offsets / spacing + np.reshape(position, (2, 1, 1))).astype(int)
    seen = (rows >= 0) & (rows < image.shape[0]) & (columns >= 0) & (columns < image.shape[1])
    np.add.at(image, (rows[seen], columns[seen]), power[seen])


def _bell(offset: Array) -> Array:
    """A Gaussian of full width 1 at half its height."""
    return np.exp(-4 * math.log(2) * np.minimum(offset**2, 16))
