"""The Coherence dock."""

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ....core.progress import Progress, Work
from ....jobs.coherence import COHERENCE
from ....sar.image.scene import Scene
from ...layers.metadata import LayerData, is_image, scene_of
from ...layers.names import SEPARATOR
from ..scene_dock import Inputs, Outcome, SceneDock, SceneTask
from .dock import is_complex


class CoherenceDock(SceneDock):
    TITLE, SINGLE, CAN_BE_LIVE = "Coherence", ("first", "second"), True

    def __init__(self, napari_viewer: Viewer) -> None:
        needs = "It needs two complex images of one place, which are co-registered."
        super().__init__(napari_viewer, COHERENCE, "First", offered=is_complex, needs=needs)
        self.second = self.pickers.add("Second", "The other complex image, on the same grid.", is_image, "none")
        self.add_settings()
        self.outcome = _Estimated(self)
        self.image.changed.connect(self._offer_second)
        self.subscriptions.listen(self.viewer.layers.events.inserted, self._offer_second)
        self._offer_second()

    def inputs(self) -> Inputs:
        (first,) = self.sources(self.image.value)
        if self.second.value in (None, self.image.value):
            raise ValueError("Coherence needs two complex images. Choose the other one as Second.")
        return {"first": [first], "second": self.sources(self.second.value)}

    def _offer_second(self, _: object = None) -> None:
        def is_twin(layer: Layer) -> bool:
            own, other = self.image.scene, scene_of(layer)
            is_alike = own and other and (own.shape, own.polarisation) == (other.shape, other.polarisation)
            return bool(is_alike) and is_complex(layer) and layer is not self.image.value

        self.second.offer(next(filter(is_twin, reversed(self.viewer.layers)), None))


class _Estimated(Outcome):
    _mean = ""

    def layers_from(self, result: Scene, task: SceneTask) -> Work[list[LayerData]]:
        yield Progress("Showing", 1)
        (coherence, phase), of = task.run.result, f"{SEPARATOR}{task.first.name}"
        layers = [
            task.layer_of(coherence, f"Coherence{of}", colormap="gray", contrast_limits=(0, 1)),
            task.layer_of(phase, f"Phase{of}", visible=False),
        ]
        shown = layers[0][0]
        mean = np.nanmean(shown[-1] if isinstance(shown, list) else shown)
        self._mean = "" if task.makes_live_layers else f"The mean coherence is {mean:.2f}. "
        return layers

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        rows, columns = task.run.result[0].provenance[-1]["chosen"]["shift"]
        return [
            f"{self._mean}Show the layer Phase for the fringes.",
            f"The phase is that of {task.first.name} less that of {task.inputs['second'][0].name}, from −π to π.",
            f"The shift that was removed is {rows:.2f} rows and {columns:.2f} columns.",
        ]
