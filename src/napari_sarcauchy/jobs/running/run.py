"""A run as a value: what was asked for, what happened, and what came of it."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...core.progress import Work
from ...core.settings import Settings
from .options import Options


class Iteration(NamedTuple):
    stage: str
    change: float
    cost: float | None
    """None unless somebody looked at it then, since working it out takes as long as a step."""


class Outcome(NamedTuple):
    """What a job's work returns."""

    result: Any
    measured: tuple[object, ...] = ()
    files: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Run:
    job: str
    inputs: Mapping[str, Any] = field(repr=False)
    """By the names of the function's arguments, with the main one first."""
    settings: Settings
    """As they were used. One that had no effect is at its default."""
    options: Options
    measured: tuple[object, ...] = field(repr=False)
    """The record that the job's ``measure`` gave, for each band that was worked on by itself."""
    chosen: Mapping[str, object]
    """The values that stood for the settings on auto, for the last of those bands."""
    trace: tuple[Iteration, ...] = field(repr=False)
    """Of a run in one piece. Tiles report no iterations."""
    stopped_because: str
    notes: tuple[str, ...]
    result: Any = field(repr=False)
    """For a job that makes images, a list with a scene for each plane."""
    files: tuple[Path, ...]
    """Those that were written."""

    @property
    def source(self) -> Any:
        return next(iter(self.inputs.values()), None)


def recording(
    work: Work[Outcome], job: str, inputs: Mapping[str, object], settings: Settings, options: Options
) -> Work[Run]:
    """Do a job's work, and keep what it reports. Each note is passed on once."""
    chosen: dict[str, object] = {}
    trace: list[Iteration] = []
    notes: list[str] = []
    stopped_because = "it does not iterate"
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as end:
                result, measured, files = end.value
                break
            chosen |= progress.chosen
            stopped_because = progress.stopped_because or stopped_because
            if progress.note in notes:
                progress = replace(progress, note=None)
            elif progress.note:
                notes.append(progress.note)
            yield progress
            if step := progress.step:
                trace.append(Iteration(progress.stage, step.change, step.known_cost))
    return Run(
        job, inputs, settings, options, measured, chosen, tuple(trace), stopped_because, tuple(notes), result, files
    )
