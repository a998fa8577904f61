"""Scoring found wakes against the truth, as Karakuş and Achim do: five slots for each ship."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any, Self

import numpy as np

from ..geometry.bearings import bearing_of, turn
from ..simulation import ShipTruth, Simulation
from .results import Wake

_SLOTS = {"turbulent": 1, "narrow-v": 2, "kelvin": 2}
_TOLERANCES = {"turbulent": 3, "narrow-v": 3, "kelvin": 5}  # degrees; Kelvin waves are highest inside their wedge
_SAME_SHIP = 20  # pixels


@dataclass(frozen=True)
class WakeScore:
    """The counts of the slots, and the papers' measures. Adding scores pools their images.

    A measure that would divide zero by zero is NaN.
    """

    true_positives: int = 0
    true_negatives: int = 0
    false_positives: int = 0
    false_negatives: int = 0

    def __add__(self, other: Self) -> "WakeScore":
        return WakeScore(*(own + others for own, others in zip(astuple(self), astuple(other), strict=True)))

    def __radd__(self, other: int) -> Self:
        """The built-in ``sum`` starts from 0."""
        return self if other == 0 else NotImplemented

    @property
    def accuracy(self) -> float:
        return _ratio(self.true_positives + self.true_negatives, sum(astuple(self)))

    @property
    def sensitivity(self) -> float:
        return _ratio(self.true_positives, self.true_positives + self.false_negatives)

    @property
    def specificity(self) -> float:
        return _ratio(self.true_negatives, self.true_negatives + self.false_positives)

    @property
    def f1(self) -> float:
        return _ratio(2 * self.true_positives, 2 * self.true_positives + self.false_positives + self.false_negatives)

    @property
    def likelihood_ratio(self) -> float:
        """LR+, the sensitivity over the rate of false positives."""
        return _ratio(self.sensitivity, 1 - self.specificity)

    @property
    def youden(self) -> float:
        """Youden's J."""
        return self.sensitivity + self.specificity - 1


def score_wakes(
    found: Wake | Sequence[Wake], truth: Simulation | ShipTruth | Sequence[ShipTruth], *, tolerance: float | None = None
) -> WakeScore:
    """Score the wakes found in one image. Each ship has five slots: its turbulent wake, two V arms and two Kelvin arms.

    A line in the wrong place is a false positive, and not also a false negative. So is each line behind a ship that
    is not in the truth. A wake belongs to the nearest true ship within 20 pixels.

    Parameters
    ----------
    found : as ``detect_wakes`` gives them.
    truth : as ``simulate_sea`` gives it. It lists every line of a wake, even one too faint to see.
    tolerance : the degrees by which a line may be off. None is 3, and 5 for a Kelvin arm.

    Returns
    -------
    score : its ``accuracy``, ``f1``, ``likelihood_ratio`` and ``youden``, and the four counts. Scores can be summed.
    """
    wakes = _listed(found, Wake, "found must be the list that detect_wakes gives")
    ships = _listed(truth.truth if isinstance(truth, Simulation) else truth, ShipTruth, "truth must be a simulation's")
    if tolerance is not None and not 0 < tolerance <= 180:
        raise ValueError(f"tolerance must be above 0 and up to 180 degrees, not {tolerance}.")
    owned: dict[int, int] = {}
    for distance, ship, wake in sorted(
        (min(math.dist(wake.ship, place) for place in (ship.imaged_position, ship.position)), one, other)
        for one, ship in enumerate(ships)
        for other, wake in enumerate(wakes)
    ):
        if distance < _SAME_SHIP and ship not in owned and wake not in owned.values():
            owned[ship] = wake
    strays = sum(len(wake.lines) for number, wake in enumerate(wakes) if number not in owned.values())
    scores = (
        _of_ship(wakes[owned[number]].lines if number in owned else (), ship.lines, tolerance)
        for number, ship in enumerate(ships)
    )
    return sum(scores, WakeScore(false_positives=strays))


def _of_ship(found: Sequence[Any], true: Sequence[Any], tolerance: float | None) -> WakeScore:
    counts = Counter[str]()
    for kind, slots in _SLOTS.items():
        lines, wanted = (
            [bearing_of(np.subtract(line.end, line.start)) for line in group if line.kind == kind]
            for group in (found, true)
        )
        hits = _matches(lines, wanted, tolerance or _TOLERANCES[kind])
        wrong = len(lines) - hits
        missed = max(len(wanted) - hits - wrong, 0)
        counts.update(
            true_positives=hits,
            false_positives=wrong,
            false_negatives=missed,
            true_negatives=max(slots - hits - wrong - missed, 0),
        )
    return WakeScore(**counts)


def _matches(found: list[float], true: list[float], tolerance: float) -> int:
    """Pair the bearings, the closest first."""
    pairs = sorted((abs(turn(one, other)), i, j) for i, one in enumerate(found) for j, other in enumerate(true))
    taken: dict[int, int] = {}
    for apart, i, j in pairs:
        if apart <= tolerance and i not in taken and j not in taken.values():
            taken[i] = j
    return len(taken)


def _listed(given: Any, kind: type, wanted: str) -> list[Any]:
    items = list(given) if isinstance(given, list | tuple) else [given]
    if others := [each for each in items if not isinstance(each, kind)]:
        raise ValueError(f"{wanted}, and not {type(others[0]).__name__}.")
    return items


def _ratio(part: float, whole: float) -> float:
    if whole == 0:
        return math.inf if part > 0 else math.nan
    return part / whole
