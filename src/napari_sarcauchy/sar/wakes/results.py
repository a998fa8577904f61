"""What the wake detector returns. Positions are (row, column), and angles are degrees clockwise from image up."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ..geometry.bearings import Point, as_point, bearing_of, direction
from ..image.scene import Scene
from ..ships import Fleet, Vessel


@dataclass(frozen=True)
class Line:
    kind: str
    """One of "turbulent", "narrow-v" and "kelvin"."""
    start: Point
    """The end nearer the ship."""
    end: Point
    contrast: float
    """The mean amplitude on the line over that of the sea, less 1."""
    significance: float
    """How far the line stands out, in standard deviations of lines like it in the sea around.

    For the published method it is the height in the Radon image, in standard deviations of that image's noise.
    """
    reason: str | None = None
    """Why it was rejected, if it was."""
    _over_ground: float | None = field(default=None, repr=False)

    @property
    def bearing(self) -> float:
        """Over the ground, which differs from the line's look if the pixels are not square."""
        return bearing_of(np.subtract(self.end, self.start)) if self._over_ground is None else self._over_ground


@dataclass(frozen=True, eq=False)
class RadonAxes:
    """What the places in a Radon image stand for. Its angles are for square pixels, with the flight down the rows."""

    angles: Array
    offsets: Array
    """Pixels from the ship."""
    sense: int
    """1 if the angles run clockwise, as bearings do, and −1 for the papers' θ."""
    centre: Point
    """The ship's place in the image."""
    region: Array
    """[(least, greatest), angle]: the offsets that the ship's azimuth shift allows, which are those searched."""
    steps: Array = field(default_factory=lambda: np.eye(2))
    """From a step in the pixels that were searched to one in the image."""

    def line_at(self, angle: float, offset: float) -> tuple[Point, Point]:
        """Return the point nearest the ship of the line at this ``angle`` and ``offset``, and a step along it."""
        bearing = self.sense * angle
        foot = self.centre + offset * self.steps @ direction(bearing + 90)
        return as_point(foot), as_point(self.steps @ direction(bearing))


@dataclass(frozen=True, eq=False)
class Views:
    """What a detector looked at, for one ship."""

    enhanced: Array
    """The sea around the ship."""
    corner: tuple[int, int]
    """The place in the image of the first pixel of ``enhanced``."""
    radon: Array
    """[angle, offset]: by bearing from 0° in steps of 1°, or if published by θ from −90° in steps of 0.25°."""
    marks: tuple[Point, ...] = ()
    """The places in ``radon`` of the confirmed lines, and then of the rejected."""
    deviation: Array | None = None
    """The sampler's standard deviation of ``radon``."""
    axes: RadonAxes | None = None
    _evidence: Array | None = None
    """What the confidence came from, which its training reads."""


@dataclass(frozen=True)
class Wake:
    """One ship's result. With no confirmed ``lines`` it has no wake, and no heading or speed."""

    ship: Point
    heading: float | None = None
    speed: float | None = None
    """m/s."""
    lines: tuple[Line, ...] = ()
    rejected: tuple[Line, ...] = ()
    speed_note: str = "no wake"
    """Where the speed comes from, or why there is none."""
    views: Views | None = field(default=None, repr=False, compare=False)
    scene: Scene | None = field(default=None, repr=False, compare=False)
    """The image that was searched. Its provenance ends with the search's settings."""
    ahead: Point | None = field(default=None, repr=False)
    """The heading as a step of one pixel, in rows and columns."""
    vessel: Vessel | None = field(default=None, repr=False, compare=False)
    """The hull's measures, unless the ship was given."""
    confidence: float | None = None
    """The probability, roughly, that its ``lines`` are this ship's wake. Only the adaptive method gives one."""
    speed_error: float | None = None
    """One standard deviation of the speed, in m/s."""


class Survey(NamedTuple):
    """What a search of the sea has found so far."""

    scene: Scene
    fleet: Fleet | None
    """Unless the ships were given."""
    wakes: list[Wake]
    """One for each ship. Until it has been searched, its ``speed_note`` says so."""
    views: Views | None = None
    """What is being looked at."""
