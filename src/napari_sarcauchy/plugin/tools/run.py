"""What the Run button does with a job that makes an image."""

from ...core.progress import Work
from ...sar.image.scene import Scene
from ..frame.plot import ConvergencePlot
from ..layers.images import full_range
from ..layers.results import Results
from .bound_job import BoundJob
from .replay import Replay
from .result_layer import ResultLayer, StreamingTask

Assessed = tuple[Scene, list[str], list[Scene]]


class RunTask(StreamingTask):
    def __init__(self, bound: BoundJob, results: Results, plot: ConvergencePlot, replay: Replay) -> None:
        super().__init__(bound, results, ResultLayer(results, bound.title()))
        self._replay, self._recording = replay, replay.recording_for(bound)
        self.job, self.outputs = self._assessed(bound.running(bound.settings)), (plot,)

    def finish(self, result: Assessed) -> list[str]:
        scene, report, extras = result
        self.show(scene)
        if not self.bound.original():  # nothing else sets its contrast, and the first estimate's may not suit the last
            self.target.layer.contrast_limits = self.bound.look(scene)["contrast_limits"]
        self.target.layer.contrast_limits_range = full_range(self.target.layer)
        for extra in extras:
            self.add_beside(extra, f"{self.bound.name} {extra.name}", visible=False)
        if self._recording:
            report = [*report, self._replay.add(self._recording, scene, self.target.layer.name)]
        return report

    def _assessed(self, job: Work[Scene]) -> Work[Assessed]:
        scene = yield from (self._recording.of(job) if self._recording else job)
        return scene, *(yield from self.bound.assessing(scene))
