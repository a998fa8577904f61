"""What the Run button does with a job that makes an image."""

from ...core.progress import Work
from ...sar.image.scene import Scene
from ..layers.images import full_range
from ..layers.names import SEPARATOR
from ..layers.results import Results
from .bound_job import Assessment, BoundJob
from .result_layer import ResultLayer, StreamingTask

Assessed = tuple[Scene, Assessment]


class RunTask(StreamingTask):
    can_be_watched = True

    def __init__(self, bound: BoundJob, results: Results) -> None:
        super().__init__(bound, results, ResultLayer(results, bound.title()))
        self.job = self._assessed(bound.running(bound.settings))
        self.on_stopping = "" if bound.settings.changed().keys() & {"method", "iterations"} else bound.ON_STOPPING

    def finish(self, result: Assessed) -> list[str]:
        scene, (scores, report, extras) = result
        self.show(scene)
        if not self.bound.original():  # nothing else sets its contrast, and the first estimate's may not suit the last
            self.target.layer.contrast_limits = self.bound.look(scene)["contrast_limits"]
        self.target.layer.contrast_limits_range = full_range(self.target.layer)
        for extra in extras:
            self.add_beside(extra, f"{extra.name.capitalize()}{SEPARATOR}{self.bound.name}", visible=False)
        self.scores = tuple(scores)
        return [*(f"{score}." for score in scores), *report]

    def _assessed(self, job: Work[Scene]) -> Work[Assessed]:
        scene = yield from job
        return scene, (yield from self.bound.assessing(scene))
