"""The layers of a decomposition, and the entropy-α plane, in which a box lights up its pixels on the image."""

import html
import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph
from napari.layers import Layer

from ....core.arrays import Array
from ....core.lazy import for_display
from ....core.progress import Progress, Work, quietly
from ....jobs.band_maths import BAND_MATHS
from ....sar.image.patches import thinning
from ....sar.image.scene import Scene
from ....sar.maths import MathsSettings
from ...frame.box_plot import BoxPlot, Span
from ...frame.task import Task
from ...layers.kinds import layer_for
from ...layers.metadata import LayerData
from ...layers.names import SEPARATOR
from ...layers.source import Source
from ..scene_dock import Outcome, SceneDock, SceneTask

_RANGES = {"entropy": (0, 1), "anisotropy": (0, 1), "alpha": (0, 90)}
_BINS = 90, 100  # of α and of the entropy
_SETTLING = 60  # ms
_LONGEST_NAME = 60  # letters
_KINDS = {"surface": 12, "double bounce": 78}  # and the α at which each is written
# Cloude and Pottier's zones for quad polarisation: each line's two entropies and two values of α.
_ZONES = (
    ((0.5, 0.5), (0, 90)),
    ((0.9, 0.9), (0, 90)),
    *(((0, 0.5), (alpha, alpha)) for alpha in (42.5, 47.5)),
    ((0.5, 1), (40, 40)),
    ((0.5, 0.9), (50, 50)),
    ((0.9, 1), (55, 55)),
)


class Plane(NamedTuple):
    entropy: "weakref.ref[Layer]"
    alpha: "weakref.ref[Layer]"
    counts: Array
    has_zones: bool


class Decomposed(Outcome):
    def __init__(self, dock: SceneDock) -> None:
        super().__init__(dock)
        help = "How many pixels have each entropy and α. Drag the box or its corners, and its pixels light up."
        self.plot, dock.keepers[""] = BoxPlot(_RANGES["entropy"], _RANGES["alpha"], ("entropy", "α (°)"), help), self
        self.plot.place_box((0, 0.5), (47.5, 90))
        self._labels = [pyqtgraph.TextItem(name, "white", anchor=(0, 0.5)) for name in _KINDS]
        for label, alpha in zip(self._labels, _KINDS.values(), strict=True):
            label.setPos(0.01, alpha)
            self.plot.addItem(label)
        dock.runner.add_output("Entropy-α", self.plot)
        self.plane: Plane | None = None
        self.selection: Any = None
        """The mask of the box."""
        self._following = dock.runner.delayed(lambda: dock.runner.start(lambda: _Selecting(self)), _SETTLING)
        self.plot.dragged.connect(lambda *_: self._following.isActive() or self._following.start())

    def layers_from(self, result: list[Scene], task: SceneTask) -> Work[list[LayerData]]:
        yield Progress("Showing", 1)
        if result[0].name == "entropy":
            task.kept = _counted(result[0], result[-1])
        return [
            task.layer_of(
                each,
                f"{each.name.capitalize()}{SEPARATOR}{task.first.name}",
                visible=each is result[-1],
                **{"contrast_limits": _RANGES[each.name]} if each.name in _RANGES else {},
            )
            for each in result
        ]

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        chosen = task.run.result[0].provenance[-1]["chosen"]
        lines = [f"It averaged {chosen['window']}×{chosen['window']} pixels."] * (chosen["window"] > 1)
        if task.kept is None:
            return [*lines, "The job Colour shows the three together."]
        task.kept = Plane(weakref.ref(layers[0]), weakref.ref(layers[-1]), task.kept, chosen["size"] == 3)
        self.show_kept(task.kept)
        self.dock.runner.panel.turn_to(self.plot)
        return [*lines, "Drag the box on the plane."]

    def show_kept(self, kept: Plane) -> None:
        self.plane, self.selection = kept, None
        self.plot.show_image(np.log1p(kept.counts), (0, float(np.log1p(max(kept.counts.max(), 1)))))
        for line in _ZONES * kept.has_zones:
            self.plot.curve(*line, "white", width=1)
        for label in self._labels:
            label.setVisible(kept.has_zones)
        name = getattr(kept.alpha(), "name", "").partition(SEPARATOR)[2]
        self.plot.setLabel("bottom", html.escape(f"entropy of {name[:_LONGEST_NAME]}"))
        self.plot.show()

    def stored(self, kept: Plane, layers: Sequence[Layer]) -> dict[str, Any] | None:
        if not all(each() in layers for each in (kept.entropy, kept.alpha)):
            return None
        return {"layers": [layers.index(kept.entropy()), layers.index(kept.alpha())], "has_zones": kept.has_zones}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Plane:
        entropy, alpha = (layers[each] for each in work["layers"])
        if entropy is None or alpha is None:
            raise ValueError("its entropy or its α is missing.")
        counts = _counted(Source.of(entropy).scene(), Source.of(alpha).scene())
        return Plane(weakref.ref(entropy), weakref.ref(alpha), counts, bool(work["has_zones"]))


class _Selecting(Task):
    is_live, is_timed, keeps_results = True, False, True

    def __init__(self, outcome: Decomposed) -> None:
        layers = [each() for each in outcome.plane[:2]] if outcome.plane else [None]
        if outcome.dock.results.has_lost(*layers) or None in layers:
            raise ValueError("The layer of the entropy or of α is gone. Press Run.")
        self._outcome, self.job = outcome, _selecting(list(map(Source.of, layers)), *outcome.plot.spans)

    def finish(self, result: LayerData) -> list[str]:
        outcome, results = self._outcome, self._outcome.dock.results
        results.remove(outcome.selection)
        outcome.selection = results.add_apart(Layer.create(*result))
        return ["The layer Selection is a mask, which Regions can list."]


def _selecting(sources: list[Source], entropies: Span, alphas: Span) -> Work[LayerData]:
    settings = MathsSettings(expression="{:g} <= a <= {:g} and {:g} <= b <= {:g}".format(*entropies, *alphas))
    (mask,) = (yield from quietly(BAND_MATHS.running([each.scene() for each in sources], settings), "Selecting")).result
    legend = {1: "entropy {:.2f} to {:.2f}, α {:.0f}° to {:.0f}°".format(*entropies, *alphas)}
    look = {"colormap": {None: "transparent", 1: "#00ffff"}, "opacity": 0.9}
    return layer_for(replace(mask, name="Selection", legend=legend), **look, **sources[0].flat_placement)


def _counted(entropy: Scene, alpha: Scene) -> Array:
    """Of a scene on disk it counts every nth pixel, as a zoomed-out view shows them."""
    step = 1 if isinstance(alpha.data, np.ndarray) else thinning(8 * alpha.data.size)
    alphas, entropies = (for_display(each.data, step, np.asarray)[:, :].ravel() for each in (alpha, entropy))
    return np.histogram2d(alphas, entropies, _BINS, (_RANGES["alpha"], _RANGES["entropy"]))[0]
