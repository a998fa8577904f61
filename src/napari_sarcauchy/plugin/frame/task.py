"""What a button asks of a runner, and how that ended."""

from typing import Any, NamedTuple

from qtpy.QtWidgets import QWidget

from ...core.progress import Work
from .trace import Trace


class Score(NamedTuple):
    name: str
    before: float | None
    """The input's own, if it has one."""
    after: float
    unit: str = ""

    def __str__(self) -> str:
        numbers = " → ".join(_brief(each) for each in (self.before, self.after) if each is not None)
        return f"{self.name} {numbers} {self.unit}".strip()


def _brief(value: float) -> str:
    if abs(value) < 1:
        return f"{value:.3f}"
    return f"{value:.2f}" if abs(value) < 100 else f"{value:.0f}"


class Task:
    """One press of a button: a job, and what to do in the window with what it makes."""

    job: Work[Any]
    tool = ""
    """Its name in the list of runs, if it is not the job as Run does it."""
    is_live = False
    """Whether a change in the window started it. Any later task then takes its place."""
    makes_live_layers = False
    """Whether its layers are worked out as they are looked at. A change of setting then replaces them."""
    is_timed = True
    """Whether its report starts with how long it took."""
    is_listed = True
    """Whether it gets a row in the list of runs."""
    keeps_results = False
    """Whether it adds to the last run, and begins no new one."""
    can_be_watched = False
    is_costed = False
    """Whether its cost is cheap enough to be worked out at every step."""
    on_stopping = ""
    """What to add to the reason why its solver stopped."""
    output: QWidget | None = None
    """The tab that shows how it goes, if that is not Convergence."""
    scores: tuple[Score, ...] = ()
    """Once it has finished."""
    kept: Any = None
    """What its dock needs to show its tables again."""

    def show(self, picture: Any) -> None:
        """Display an estimate from part of the way."""

    def finish(self, result: Any) -> list[str]:
        """Display the result, and return the lines of its report."""
        raise NotImplementedError

    def abandon(self, ending: str) -> None:
        """Mark what it has shown so far as unfinished. ``ending`` is "cancelled" or "failed"."""

    def is_orphaned(self) -> bool:
        """Tell whether the user has deleted a layer that the task was working for."""
        return False


class Ending(NamedTuple):
    task: Task
    how: str
    """One of "done", "cancelled" and "failed"."""
    seconds: float
    """Without any that went on pauses or on being watched."""
    report: list[str]
    notes: list[str]
    chosen: dict[str, Any]
    trace: Trace
