"""Which ship a wake belongs to."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ..geometry.bearings import bearing_of, direction, turn
from .lines.strips import REACH
from .results import Line, Wake

_DISTANCE_COST = 0.1  # significance that a claim loses for each pixel from the ship to its line's start
_SURE_GAIN = 3  # significance added for a sure ship, since a crest of its wake may pass for a faint one
_SAME_BEARING = 6  # degrees within which two ships' lines are one
_SAME_PLACE = 5  # likewise, in pixels across them
_TAKEN = "it belongs to another ship"


def one_owner_each(wakes: list[Wake]) -> list[Wake]:
    """Where two ships claim one streak, give it to the one that sees it start nearer.

    A ship that loses its best line loses its wake. One that loses another line keeps the rest.
    """
    claimants = [wake for wake in wakes if wake.lines]
    tree = KDTree(np.reshape([wake.ship for wake in claimants], (-1, 2)))

    def owned(wake: Wake) -> Wake:
        rivals = [claimants[index] for index in tree.query_ball_point(wake.ship, 2 * REACH)]
        lost = [
            own
            for own in wake.lines
            if any(
                (runs_along(own, line) or runs_along(line, own)) and _claim(other, line) > _claim(wake, own)
                for other in rivals
                if other is not wake
                for line in other.lines
            )
        ]
        if not lost:
            return wake
        if max(wake.lines, key=lambda line: line.significance) in lost or any(
            line.kind == "turbulent" for line in lost
        ):
            return refused(wake, _TAKEN)
        kept, given_up = (
            [line for line in wake.lines if line not in lost],
            [replace(line, reason=_TAKEN) for line in lost],
        )
        views = wake.views
        if views:  # its marks are in the order of the lines
            marks = dict(zip((*wake.lines, *wake.rejected), views.marks, strict=False))
            views = replace(views, marks=tuple(marks[line] for line in (*kept, *lost, *wake.rejected)))
        return replace(wake, lines=tuple(kept), rejected=(*given_up, *wake.rejected), views=views)

    return [owned(wake) if wake.lines else wake for wake in wakes]


def refused(wake: Wake, reason: str) -> Wake:
    rejected = tuple(replace(line, reason=reason) for line in wake.lines) + wake.rejected
    motion = dict.fromkeys(("heading", "speed", "speed_error", "ahead", "confidence"))
    return replace(wake, lines=(), rejected=rejected, speed_note="no wake", **motion)  # type: ignore[arg-type]


def _claim(wake: Wake, line: Line) -> float:
    sureness = _SURE_GAIN * wake.vessel.confidence if wake.vessel else 0
    return sureness + line.significance - _DISTANCE_COST * math.dist(wake.ship, line.start)


def runs_along(line: Line, other: Line, degrees: float = _SAME_BEARING) -> bool:
    own, bearing = (bearing_of(np.subtract(each.end, each.start)) for each in (line, other))
    along, aside = ((np.add(line.start, line.end) / 2 - other.start) @ direction(bearing + angle) for angle in (0, 90))
    is_parallel = abs(turn(own, bearing)) < degrees
    return bool(is_parallel and abs(aside) < _SAME_PLACE and 0 < along < math.dist(other.start, other.end))
