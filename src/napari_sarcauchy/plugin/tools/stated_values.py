"""Stating the scale and the no-data value of an image whose file does not."""

from dataclasses import replace
from typing import Any

import numpy as np
from napari.components import LayerList
from napari.layers import Layer
from qtpy.QtWidgets import QLabel

from ...core.progress import Progress, Work
from ...io.bands.band import Band
from ...io.bands.scenes import Stated, scenes_of
from ...io.reading import read_scenes
from ...sar.image.scene import Scene
from ..frame.controls import ControlPanel
from ..frame.pickers import InputPicker
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm
from ..frame.task import Task
from ..layers.images import image_layer
from ..layers.metadata import OPENED, LayerData


class StatedValues:
    """It makes a new layer, since an input is never changed."""

    def __init__(self, panel: ControlPanel, image: InputPicker, runner: Runner, layers: LayerList) -> None:
        self._image, self._runner, self._layers = image, runner, layers
        panel.folded.add_wide(QLabel("If the file's numbers are read wrongly:"))
        self.form = SettingsForm(Stated, panel, in_view=())
        help = "Add the image again as a new layer, with its stored numbers read so."
        (self.button,) = panel.folded.add_buttons(("Open again with these", help, lambda: runner.start(self._task)))

    def _task(self) -> Task:
        return _ReopeningTask(self._image, self.form.read(), self._layers)


class _ReopeningTask(Task):
    is_listed = False

    def __init__(self, picker: InputPicker, stated: Stated, layers: LayerList) -> None:
        source, self._picker = picker.source(), picker
        self._opened = picker.value.metadata.get(OPENED)
        if not stated.changed():
            raise ValueError("Type a scale, an offset or a no-data value first.")
        self._source, self._layers, self.job = source, layers, self._reading(stated)

    def finish(self, result: LayerData) -> list[str]:
        self._layers.append(layer := Layer.create(*result))
        self._picker.value = layer
        return [f"Opened as {layer.name}."]

    def _reading(self, stated: Stated) -> Work[LayerData]:
        yield Progress("Reading", 0)
        image = self._source.pixels()
        if np.ndim(image) != 2:
            raise ValueError("Values are stated for one image, not for a stack. Split the stack into layers.")
        scene = _from_its_file(image, stated) or _from_its_values(image, self._source.name, stated)
        metadata = {OPENED: (*self._opened[:2], stated.as_plain())} if self._opened and scene.sources else {}
        return image_layer(scene, name=f"{self._source.name} as stated", metadata=metadata, **self._source.placement)


def _from_its_file(image: Any, stated: Stated) -> Scene | None:
    """A band that is as it was opened is read again, since its values may have been changed by a guess."""
    if not (isinstance(image, Scene) and image.sources and image.sources[0].exists()):
        return None
    scenes = read_scenes(image.sources[0], stated)
    own = (
        each
        for each in scenes
        if (each.name, each.shape, each.provenance) == (image.name, image.shape, image.provenance)
    )
    return next(own, None)


def _from_its_values(image: Any, name: str, stated: Stated) -> Scene:
    is_scene = isinstance(image, Scene)
    (scene,) = scenes_of([Band(np.asarray(image), name)], name, stated)
    return (
        replace(image, data=scene.data, domain=scene.domain, domain_guessed=scene.domain_guessed, notes=scene.notes)
        if is_scene
        else scene
    )
