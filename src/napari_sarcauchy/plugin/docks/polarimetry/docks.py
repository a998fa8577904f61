"""Each dock takes one band, and finds the other channels or elements among the layers."""

from typing import Any

from napari import Viewer
from napari.layers import Layer

from ....core.progress import Progress, Work
from ....jobs.decompose import DECOMPOSE
from ....jobs.despeckle_covariance import DESPECKLE_COVARIANCE
from ....sar.image.elements import band_name
from ....sar.image.scene import Scene
from ...layers.metadata import LayerData, scene_of, siblings_of
from ...layers.names import SEPARATOR
from ..scene_dock import Inputs, Outcome, SceneDock, SceneTask
from .plane import Decomposed

_NEEDS = "It needs complex polarisations, or a matrix such as PolSARpro's T3. Try the polarimetric sample."


class CovarianceDock(SceneDock):
    TITLE, CAN_BE_LIVE = "Despeckle covariance", True

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DESPECKLE_COVARIANCE, "Any band", needs=_NEEDS)
        self.add_settings()
        self.outcome = _Restored(self)
        self.colour_button, self.decompose_button = self.panel.main.add_buttons(
            ("Colour…", "Go on to a colour picture of the result.", lambda: self.bench.show("Colour")),
            ("Decompose…", "Go on to its entropy and α.", lambda: self.bench.show("Decompose")),
        )

    def inputs(self) -> Inputs:
        return _bands_in(self)


class DecomposeDock(SceneDock):
    TITLE = "Decompose"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DECOMPOSE, "Any band", needs=_NEEDS)
        self.add_settings()
        self.outcome = self.decomposed = Decomposed(self)

    def inputs(self) -> Inputs:
        return _bands_in(self)


class _Restored(Outcome):
    def layers_from(self, result: list[Scene], task: SceneTask) -> Work[list[LayerData]]:
        yield Progress("Showing", 1)
        return [task.layer_of(each, f"Despeckled{SEPARATOR}{each.name}", visible=each is result[0]) for each in result]

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        self.dock.bench.offer(layers[0])
        return [f"It made {', '.join(_band_of(each) for each in layers)}."]


def _bands_in(dock: SceneDock) -> Inputs:
    layers = [dock.image.value, *siblings_of(dock.image.value, dock.viewer.layers)]
    return {"matrices": dock.sources(*sorted(filter(None, layers), key=_band_of))}


def _band_of(layer: Any) -> str:
    scene = scene_of(layer)
    return (scene and band_name(scene)) or ""
