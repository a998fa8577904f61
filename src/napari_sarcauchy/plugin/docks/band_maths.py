"""The Band maths dock."""

from napari import Viewer
from napari.layers import Labels, Layer

from ...jobs.band_maths import BAND_MATHS
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ..layers.metadata import is_image
from ..layers.names import SEPARATOR
from .scene_dock import Inputs, Outcome, SceneDock, SceneTask


class MathsDock(SceneDock):
    TITLE = "Band maths"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, BAND_MATHS, "a", _is_band)
        self.boxes = [self.add_twin("b", "The layer that the expression calls b.", _is_band)]
        self.boxes += [self.pickers.add(name, f"The layer that it calls {name}.", _is_band, "none") for name in "cde"]
        self.add_settings()
        self.outcome = _Worked(self)
        self.form.controls["expression"].native.returnPressed.connect(self.run)

    def inputs(self) -> Inputs:
        layers = [self.image.value, *(box.value for box in self.boxes)]
        while layers[1:] and layers[-1] is None:
            layers.pop()
        if None in layers[1:]:
            raise ValueError(
                f"The box {'abcde'[layers.index(None, 1)]} is empty, and a later one is not. Fill them in order."
            )
        return {"images": [source for each in layers for source in self.sources(each)]}


class _Worked(Outcome):
    def name_of(self, result: Scene, task: SceneTask) -> str:
        return f"{result.name}{SEPARATOR}{task.first.name}"

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        result = task.run.result[0]
        if result.kind == "mask":
            return ["The result is a mask."]
        if result.domain != PLAIN:
            return [f"The result is backscatter, as {result.domain.replace('db', 'dB')}."]
        return [f"The result is plain numbers, as {result.unit}." if result.unit else "The result is plain numbers."]


def _is_band(layer: Layer) -> bool:
    return isinstance(layer, Labels) or (is_image(layer) and not layer.rgb)
