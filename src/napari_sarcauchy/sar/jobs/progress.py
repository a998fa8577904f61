"""A job is a generator of progress. A script runs it to the end, and a dock streams it into a layer."""

import logging
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ...core.arrays import Array
from ...core.solvers import Step

_log = logging.getLogger("napari_sarcauchy")


class SarWarning(UserWarning):
    """Something about the input or the settings that may spoil the result."""


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float
    step: Step | None = None
    picture: Callable[[], Any] | None = None
    """Makes the current estimate, in new arrays. It is called, if at all, before the job goes on."""
    chosen: Mapping[str, Any] = field(default_factory=dict)
    """Values just worked out for settings that were left on auto."""
    note: str | None = None
    """Something that the user should be told."""


Result = TypeVar("Result")
Job = Generator[Progress, None, Result]


def run(job: Job[Result]) -> Result:
    """Run a job to its end. Its notes become warnings, raised at the caller of the public function."""
    while True:
        try:
            progress = next(job)
        except StopIteration as end:
            return end.value
        if progress.note:
            warnings.warn(progress.note, SarWarning, stacklevel=3)
        if progress.chosen:
            _log.info("%s: chose %s", progress.stage, dict(progress.chosen))


def silently(job: Job[Result]) -> Result:
    """Run a job to its end, and drop its notes."""
    while True:
        try:
            next(job)
        except StopIteration as end:
            return end.value


def relayed(job: Job[Result], change: Callable[[Progress], Progress]) -> Job[Result]:
    """Run one job inside another, altering each report on its way out."""
    while True:
        try:
            progress = next(job)
        except StopIteration as end:
            return end.value
        yield change(progress)


def noting(job: Job[Result], chosen: dict[str, Any]) -> Job[Result]:
    """Run one job inside another, gathering what it chose."""

    def note(progress: Progress) -> Progress:
        chosen.update(progress.chosen)
        return progress

    return relayed(job, note)


def part(job: Job[Result], span: tuple[float, float], picture: Callable[[Any], Any] | None) -> Job[Result]:
    """Run a job as this ``span`` of a larger one, which turns its pictures into its own or drops them."""

    def change(progress: Progress) -> Progress:
        inner = progress.picture
        return replace(
            progress,
            fraction=span[0] + (span[1] - span[0]) * progress.fraction,
            picture=(lambda: picture(inner())) if inner and picture else None,
        )

    return relayed(job, change)


def solving(steps: Iterator[Step], iterations: int, stage: str = "Solving") -> Job[Array]:
    """Report each step of a solver that ends by itself, and return the last estimate."""
    for step in steps:
        yield Progress(stage, step.iteration / iterations, step, step.estimate.copy)
    return step.estimate
