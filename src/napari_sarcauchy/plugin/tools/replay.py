"""Keeping every iteration of a run, to step through."""

from ...core.arrays import Array
from ...core.memory import free_memory
from ...core.progress import Progress, Work, relayed
from ...sar.image.scene import Scene
from ..frame.runner import Runner
from ..frame.task import Task
from ..layers.results import Results
from .bound_job import Bind, BoundJob
from .linked_stack import LinkedStack

BUDGET = 256e6  # bytes


class Recording:
    """Past its budget it drops every other frame, and keeps half as many from then on."""

    def __init__(self, bound: BoundJob) -> None:
        self.bound, self.steps, self.stride = bound, 0, 1
        self.frames: dict[int, Array] = {}
        self._budget = min(BUDGET, free_memory() / 8)

    def of(self, job: Work[Scene]) -> Work[Scene]:
        return relayed(job, self._note)

    def _note(self, progress: Progress) -> Progress:
        self.steps += progress.step is not None
        if progress.step and progress.picture and (self.steps - 1) % self.stride == 0:
            frame = self.frames[self.steps] = self.bound.picture(progress.picture())
            if len(self.frames) > 1 and (len(self.frames) + 1) * frame.nbytes > self._budget:
                self.stride *= 2
                self.frames = {step: each for step, each in self.frames.items() if (step - 1) % self.stride == 0}
        return progress


class Replay:
    """A run keeps no iterations, so that it is as fast as it can be. Doing it again gives the same ones."""

    def __init__(self, bind: Bind, runner: Runner, results: Results, stack: LinkedStack) -> None:
        self._bind, self._runner, self._results, self._stack = bind, runner, results, stack

    def start(self) -> None:
        self._runner.start(lambda: _ReplayTask(self._bind(), self._results, self._stack))


class _ReplayTask(Task):
    tool = "Replay"

    def __init__(self, bound: BoundJob, results: Results, stack: LinkedStack) -> None:
        self._recording, self._results, self._stack = Recording(bound), results, stack
        self.job = self._recording.of(bound.running(bound.settings))

    def finish(self, result: Scene) -> list[str]:
        recording, bound = self._recording, self._recording.bound
        if not recording.frames:
            return ["This method does not iterate, so there is nothing to replay."]
        frames = recording.frames | {recording.steps + 1: bound.picture(result)}
        steps, name = list(frames), f"Replay of {bound.title()}"
        self._stack.show(bound, result, list(frames.values()), steps, name, "iteration", steps)
        self._stack.go_to(1)
        thinned = f", one iteration in {recording.stride}" if recording.stride > 1 else ""
        return [f"Drag the slider, or the cursor in the plot. There are {len(frames)} frames{thinned}."]

    def is_orphaned(self) -> bool:
        return self._results.has_lost(*self._recording.bound.inputs)
