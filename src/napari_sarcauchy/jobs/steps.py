"""Iterating over any job, for a script that wants to watch it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace

from ..core.inverse import Solution
from ..core.progress import SarWarning
from .catalogue import job_named
from .declaring import Request, request_for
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
    """In the form of the result. For ``solve`` it is an array."""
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
    return _stepping(request_for(job_named(job), inputs, settings))


def _stepping(request: Request) -> Iterator[JobStep]:
    latest = JobStep()
    with closing(request.running()) as work:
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
                latest = replace(latest, estimate=request.answer(progress.picture()))
            if progress.step or progress.picture or progress.fraction > latest.fraction:
                latest = replace(latest, stage=progress.stage, fraction=max(progress.fraction, latest.fraction))
                yield latest
    result = request.labels.put_on(request.job.returned(run.result, run.source, run.options))
    estimate = result.estimate if isinstance(result, Solution) else result
    yield replace(
        latest, stage="Done", fraction=1.0, estimate=estimate, result=result, stopped_because=run.stopped_because
    )
