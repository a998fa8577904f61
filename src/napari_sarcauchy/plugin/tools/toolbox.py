"""All the tools, laid out as every dock that makes an image has them."""

from functools import partial

from napari import Viewer

from ..frame.controls import ControlPanel
from ..frame.keeper import Keeper
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm
from ..frame.subscriptions import Subscriptions
from ..frame.task import Task
from ..layers.results import Results
from ..view import view_of
from .bound_job import Bind
from .compare import Comparison
from .linked_stack import LinkedStack
from .penalty_view import LargestStep, PenaltyView
from .preview import Preview
from .replay import Replay
from .run import RunTask
from .sweep import Sweep
from .uncertainty import Uncertainty


class Toolbox:
    """``bind`` gives the job as Run does it, and ``bind_preview`` the part of it that a preview does.

    A job that has no posterior to draw from leaves out ``samples``.
    """

    def __init__(
        self,
        viewer: Viewer,
        panel: ControlPanel,
        form: SettingsForm,
        runner: Runner,
        results: Results,
        subscriptions: Subscriptions,
        bind: Bind,
        bind_preview: Bind,
        samples: bool = True,
        largest_step: LargestStep = lambda _: None,
    ) -> None:
        self._bind, self._results = bind, results
        runner.watch.show()
        stack_on = partial(LinkedStack, viewer.dims, results, subscriptions)
        self.preview = Preview(panel.main, bind_preview, runner, results, subscriptions)
        self.comparison = Comparison(panel.tools, view_of(viewer), form, bind, runner, results)
        self.penalty = PenaltyView(form, runner, largest_step) if "penalty" in form.controls else None
        self.uncertainty = Uncertainty(panel if samples else ControlPanel(), bind, runner, results)
        self.replay = Replay(bind, runner, results, stack_on(runner.panel.convergence.marker))
        self.sweep = Sweep(panel.tools, form, bind, runner, results, stack_on)
        self.keepers: dict[str, Keeper] = {"Sweep": self.sweep, "Compare": self.comparison}
        self.sweep_button, self.compare_button, self.replay_button, self.uncertainty_button = panel.main.add_buttons(
            ("Sweep", "Run over a range of one setting. Tools has the setting and the range.", self.sweep.start),
            ("Compare", "Run each penalty and the classical method, side by side.", self.comparison.start),
            ("Replay", "Run these settings again, and put every iteration on the slider.", self.replay.start),
            ("Uncertainty", "Sample the posterior by MYULA, for its mean and deviation.", self.uncertainty.start),
        )
        self.compare_button.setVisible("penalty" in form.controls)
        self.uncertainty_button.setVisible(samples)
        form.on_change(self.preview.request)

    def run_task(self) -> Task:
        return RunTask(self._bind(), self._results)
