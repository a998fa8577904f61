"""Sampling the posterior, for its mean and standard deviation."""

import numpy as np
from magicgui import widgets

from ...core.sampling import ChainSettings
from ...jobs.sample_posterior import DEFAULT_SAMPLES, SAMPLES
from ...sar.image.scene import Scene
from ..frame.chain_view import ChainView
from ..frame.controls import ControlPanel
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm
from ..layers.names import SEPARATOR
from ..layers.results import Results
from .bound_job import Bind, BoundJob
from .result_layer import ResultLayer, StreamingTask


class Uncertainty:
    def __init__(self, panel: ControlPanel, bind: Bind, runner: Runner, results: Results) -> None:
        self._bind, self._runner, self._results = bind, runner, results
        self.samples = widgets.SpinBox(min=20, max=1_000_000, value=DEFAULT_SAMPLES, step=500)
        panel.folded.add(SAMPLES.label, self.samples, f"For Uncertainty. {SAMPLES.help}")
        self.form, self.chain = SettingsForm(ChainSettings, panel), ChainView(runner)
        runner.chose.connect(self.form.show_chosen)

    def start(self) -> None:
        def task() -> _SamplingTask:
            sampling = _SamplingTask(self._bind(), self._results, self.samples.value, self.form.read())
            sampling.output = self.chain
            return sampling

        self._runner.start(task)


class _SamplingTask(StreamingTask):
    tool = "Uncertainty"

    def __init__(self, bound: BoundJob, results: Results, samples: int, chain: ChainSettings) -> None:
        super().__init__(bound, results, ResultLayer(results, f"Posterior mean{SEPARATOR}{bound.name}"))
        self.job = bound.sampling(samples, chain)

    def finish(self, result: tuple[Scene, Scene]) -> list[str]:
        mean, deviation = result
        self.show(mean)
        low, typical, high = np.nanquantile(deviation.data, [0.01, 0.5, 0.995]).tolist()
        style = {"colormap": "magma", "gamma": 1, "contrast_limits": (low, max(high, 1.001 * low, 1e-30))}
        self.add_beside(deviation, f"Posterior deviation{SEPARATOR}{self.bound.name}", **style)
        return [f"The median standard deviation is {typical:.3g}, in the mean's unit."]
