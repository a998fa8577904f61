"""Work is a generator of progress. A script runs it to the end, and a dock streams it into a layer."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from .arrays import Array

if TYPE_CHECKING:  # the solvers load numba, which reading a file does not need
    from .solvers import Step

_log = logging.getLogger("napari_sarcauchy")
_is_stopped: ContextVar[Callable[[], bool]] = ContextVar("is stopped", default=lambda: False)


class SarWarning(UserWarning):
    """Something about the input or the settings that may spoil the result."""


class StoppedError(Exception):
    """The job that was reading a lazy result has been cancelled."""


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float
    step: Step | None = None
    picture: Callable[[], Any] | None = None
    """Makes the current estimate, in new arrays. It is called, if at all, before the work goes on."""
    chosen: Mapping[str, object] = field(default_factory=dict)
    """Values just worked out for settings that were left on auto."""
    note: str | None = None
    """Something that the user should be told."""
    stopped_because: str | None = None
    """Why a solver has just ended."""


Result = TypeVar("Result")
Work = Generator[Progress, None, Result]


def complete(work: Work[Result]) -> Result:
    """Run work to its end. Its notes become warnings, raised at the caller of the public function."""
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as end:
                return end.value
            if progress.note:
                warnings.warn(progress.note, SarWarning, stacklevel=3)
            if progress.chosen:
                _log.info("%s: chose %s", progress.stage, dict(progress.chosen))


def silently(work: Work[Result]) -> Result:
    """Run work to its end, and drop its notes."""
    return with_notes(work)[0]


def with_notes(work: Work[Result]) -> tuple[Result, list[str]]:
    """Run work to its end, and return its result with its notes."""
    notes: list[str] = []
    while True:
        try:
            progress = next(work)
        except StopIteration as end:
            return end.value, notes
        if progress.note:
            notes.append(progress.note)


@contextmanager
def stopping_when(is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Within this, work that is hidden inside a read, and so reports to nobody, can still be ended."""
    before = _is_stopped.set(is_stopped)
    try:
        yield
    finally:
        _is_stopped.reset(before)


def stoppable(work: Work[Result]) -> Work[Result]:
    """Return work that raises ``StoppedError`` at its next report, once ``stopping_when`` says so."""

    def check(progress: Progress) -> Progress:
        if _is_stopped.get()():
            raise StoppedError
        return progress

    return relayed(work, check)


def at_once(result: Result) -> Work[Result]:
    """Return work that has nothing to report but its result."""
    yield from ()
    return result


def relayed(work: Work[Result], change: Callable[[Progress], Progress]) -> Work[Result]:
    """Run one piece of work inside another, altering each report on its way out."""
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as end:
                return end.value
            yield change(progress)


def quietly(work: Work[Result], stage: str) -> Work[Result]:
    """Run a trial inside other work. It can still be cancelled, but its steps, pictures and notes are dropped."""
    return relayed(work, lambda _: Progress(stage, 0))


def noting(work: Work[Result], chosen: dict[str, object]) -> Work[Result]:
    """Run one piece of work inside another, gathering what it chose."""

    def note(progress: Progress) -> Progress:
        chosen.update(progress.chosen)
        return progress

    return relayed(work, note)


def part(work: Work[Result], span: tuple[float, float], picture: Callable[[Any], Any] | None) -> Work[Result]:
    """Run work as this ``span`` of a larger piece, which turns its pictures into its own or drops them."""
    start, end = span

    def change(progress: Progress) -> Progress:
        inner = progress.picture
        return replace(
            progress,
            fraction=start + (end - start) * progress.fraction,
            picture=(lambda: picture(inner())) if inner and picture else None,
        )

    return relayed(work, change)


def share(number: int, count: int, within: tuple[float, float] = (0, 1)) -> tuple[float, float]:
    """Return the span of the progress that one of ``count`` equal parts takes."""
    start, end = within
    return start + (end - start) * number / count, start + (end - start) * (number + 1) / count


def solving(steps: Iterator[Step], iterations: int, stage: str = "Solving") -> Work[Array]:
    """Report each step of a solver that ends by itself, and return the last estimate."""
    for step in steps:
        yield Progress(stage, step.iteration / iterations, step, step.estimate.copy)
    yield Progress(stage, 1, stopped_because=why_stopped(step.iteration, iterations))
    return step.estimate


def why_stopped(taken: int, allowed: int) -> str:
    if taken < allowed:
        return f"the change fell below the tolerance after {taken} iterations"
    return f"it took all of its {allowed} iterations"
