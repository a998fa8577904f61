"""The Colour dock."""

from napari import Viewer
from napari.layers import Layer

from ...jobs.colour import COLOUR
from ...sar.colour import OF_MATRICES
from ...sar.image.colours import COLOURS
from ...sar.image.scene import Scene
from ...sar.polarimetry import is_fully_polarimetric
from ..layers.metadata import is_image, scene_of, siblings_of
from ..layers.names import SEPARATOR
from .scene_dock import Inputs, Outcome, SceneDock, SceneTask


class ColourDock(SceneDock):
    TITLE = "Colour"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, COLOUR, accepts=_is_band)
        self.second = self.add_twin("With", "The other polarisation, another date, or what is to be green.", _is_band)
        self.third = self.pickers.add("And", "A third date, or what is to be blue.", _is_band, "none")
        self.add_settings()
        self.outcome = _Coloured(self)

    def inputs(self) -> Inputs:
        image, scheme = self.image.value, self.settings().scheme
        bands = [image, *siblings_of(image, self.viewer.layers)]
        is_left_to_us = not self.second.is_chosen and self.third.value is None
        is_quad = is_fully_polarimetric(list(filter(None, map(scene_of, filter(None, bands)))))
        if is_left_to_us and (scheme in OF_MATRICES or (scheme is None and is_quad)):
            return {"images": self.sources(*bands)}
        (stack,) = self.sources(image, whole_stacks=True)
        if stack.planes > 1 and (scheme == "dates" or (scheme is None and self.second.value is None)):
            return {"images": stack.three_dates(self.viewer.dims)}
        if is_left_to_us and scheme in (None, "dual"):
            return {"images": self.sources(*bands)}
        return {
            "images": [each for layer in (image, self.second.value, self.third.value) for each in self.sources(layer)]
        }


class _Coloured(Outcome):
    def name_of(self, result: Scene, task: SceneTask) -> str:
        return f"{result.name.capitalize()}{SEPARATOR}{task.first.name}"

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        return key_of(task.run.result[0])


def key_of(picture: Scene) -> list[str]:
    return [f"{COLOURS[channel].capitalize()} is {meaning}." for channel, meaning in picture.legend.items()]


def _is_band(layer: Layer) -> bool:
    return is_image(layer) and not layer.rgb
