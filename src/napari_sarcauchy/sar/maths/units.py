"""What the values of a term are, so that dB is never mixed with what is not."""

import math
from typing import NamedTuple

from ..image.radiometry import PLAIN
from ..image.scene import Scene


class Unit(NamedTuple):
    power: float = 0.0
    """Of the intensity, that the values are: 1 for intensity, ½ for amplitude, and 0 for a ratio or a plain number."""
    is_db: bool = False
    """Whether they are ten times the logarithm of that."""
    is_complex: bool = False
    is_mask: bool = False
    is_signed: bool = False
    """Whether a subtraction or the like has made them something that no radar measures."""

    @property
    def word(self) -> str:
        if self.is_db:
            return "in dB"
        if self.is_complex:
            return "complex"
        return {1: "intensity", 0.5: "amplitude", 0: "a plain number"}.get(round(self.power, 6), "a power of intensity")

    @property
    def domain(self) -> str:
        if self.is_complex:
            return "complex"
        if self.is_signed or not (math.isclose(self.power, 1) or (math.isclose(self.power, 0.5) and not self.is_db)):
            return PLAIN
        return "db" if self.is_db else self.word


NUMBER, MASK = Unit(), Unit(is_mask=True)


def unit_of(scene: Scene) -> Unit:
    if scene.domain == PLAIN:
        return Unit(is_db=(scene.unit or "").lower() == "db", is_complex=scene.dtype.kind == "c")
    return {"db": Unit(1, is_db=True), "complex": Unit(0.5, is_complex=True), "amplitude": Unit(0.5)}.get(
        scene.domain, Unit(1)
    )


def clash(left: Unit, right: Unit) -> str | None:
    """Say why two terms cannot be added or compared. A plain number goes with anything."""
    if NUMBER in (each._replace(is_mask=False, is_signed=False) for each in (left, right)):
        return None
    if left.is_db != right.is_db:
        return f"One side is {left.word} and the other {right.word}. Convert one, with db() or linear()."
    if not left.is_db and not math.isclose(left.power, right.power):
        return f"One side is {left.word} and the other {right.word}. Convert one, with linear() or amplitude()."
    return None
