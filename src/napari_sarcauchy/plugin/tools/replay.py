"""Keeping a run's iterations, to step through afterwards."""

from ...core.arrays import Array
from ...core.memory import free_memory
from ...core.progress import Progress, Work, relayed
from ...sar.image.scene import Scene
from ..frame.controls import Rows
from .bound_job import BoundJob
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
    def __init__(self, rows: Rows, stack: LinkedStack) -> None:
        self.tick = rows.add_tick("Replay", "Keep the iterations of each Run, as a stack on the slider.")
        self._stack = stack

    def recording_for(self, bound: BoundJob) -> Recording | None:
        return Recording(bound) if self.tick.value else None

    def add(self, recording: Recording, result: Scene, name: str) -> str:
        """Add the frames, ending with the result, and return a line for the report."""
        if not recording.frames:
            return "This method does not iterate, so there is nothing to replay."
        frames = recording.frames | {recording.steps + 1: recording.bound.picture(result)}
        self._stack.show(
            recording.bound, result, list(frames.values()), list(frames), f"Replay of {name}", "iteration", list(frames)
        )
        self._stack.go_to(recording.steps + 1)
        thinned = f", one iteration in {recording.stride}" * (recording.stride > 1)
        return f"Replay has {len(frames)} frames{thinned}. Drag the slider, or the cursor in the plot."
