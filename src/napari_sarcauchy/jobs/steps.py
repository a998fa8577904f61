"""Iterating over any job, for a script that wants to watch it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from ..core.progress import SarWarning
from .catalogue import job_named
from .declaring import Job, Request, request_for
from .running import Run


@dataclass(frozen=True, eq=False)
class JobStep:
    """Where a job stands. Whatever it has not just renewed is as it was in the step before."""

    stage: str = ""
    fraction: float = 0.0
    """Of the work, from 0 to 1."""
    iteration: int = 0
    """The solver's steps so far, over all the stages. A run in tiles reports none."""
    cost: float | None = None
    change: float | None = None
    """The relative change of the estimate in the latest iteration."""
    estimate: object = field(default=None, repr=False)
    """In the form of the result."""
    result: object = field(default=None, repr=False)
    """In the last step: what the job's function returns."""
    stopped_because: str | None = None
    """In the last step."""


def steps(job: str | Callable[..., object], *inputs: object, **settings: object) -> Iterator[JobStep]:
    """Run a job one step at a time. Leaving the loop stops it.

    Parameters
    ----------
    job : a function such as ``despeckle``, or its name.
    inputs, settings : that function's own arguments.

    Returns
    -------
    steps : each has the ``stage``, ``iteration``, ``cost``, ``change`` and ``estimate``. The last has the ``result``.
    """
    declared = job_named(job)
    request = request_for(declared, inputs, settings)
    return _stepping(declared, request)


def _stepping(job: Job[Any], request: Request) -> Iterator[JobStep]:
    latest = JobStep()
    with closing(job.running(request.source, request.settings, request.options, **request.others)) as work:
        while True:
            try:
                progress = next(work)
            except StopIteration as end:
                run: Run = end.value
                break
            if progress.note:
                warnings.warn(progress.note, SarWarning, stacklevel=2)
            if step := progress.step:
                latest = replace(latest, iteration=latest.iteration + 1, cost=step.cost, change=step.change)
            if progress.picture:
                latest = replace(latest, estimate=job.returned(progress.picture(), request.source, request.options))
            if progress.step or progress.picture or progress.fraction > latest.fraction:
                latest = replace(latest, stage=progress.stage, fraction=max(progress.fraction, latest.fraction))
                yield latest
    result = job.returned(run.result, run.source, run.options)
    yield replace(
        latest, stage="Done", fraction=1.0, estimate=result, result=result, stopped_because=run.stopped_because
    )
