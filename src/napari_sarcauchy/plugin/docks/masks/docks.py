"""The docks Find water and Regions."""

import weakref

from napari import Viewer
from napari.layers import Labels, Layer

from ....core.progress import Progress, Work
from ....jobs.find_water import FIND_WATER
from ....jobs.regions import REGIONS
from ....sar.masks import Regions
from ....sar.water import is_shadow_mask
from ...layers.metadata import AUXILIARY, LayerData, is_image, scene_of, siblings_of
from ..scene_dock import Inputs, SceneDock, SceneTask
from .listing import Listing
from .patches import Patches


class WaterDock(SceneDock):
    TITLE, WHAT, SINGLE = "Find water", "Water", ("shadow",)
    CAN_BE_LIVE = MAKES_MASKS = True

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, FIND_WATER)
        self.other = self.add_twin("With", "The other polarisation.")
        help = "The same place before a flood. Of a series it is the date before the slider's."
        self.earlier = self.pickers.add("Earlier", help, is_image, "none")
        help = "A layover and shadow mask, or labels that are painted on the radar's shadow."
        self.shadow = self.pickers.add("Shadow", help, is_mask, "none")
        self.add_settings()
        self.outcome = self.listing = Listing(self)

    def inputs(self) -> Inputs:
        images, before = self.sources(self.image.value, self.other.value), self.earlier.value
        earlier = self.sources(before, *siblings_of(before, self.viewer.layers)[: len(images) - 1], whole_stacks=True)
        if before is not None and before in (self.image.value, self.other.value):
            if not images[0].plane:
                raise ValueError("Earlier must be another layer, or the slider must be past the series' first date.")
            earlier = [each.at(images[0].plane - 1) for each in earlier]
        shadow = self.sources(self.shadow.value)
        is_coded = shadow and not isinstance(self.shadow.value, Labels) and is_shadow_mask(shadow[0].whole)
        return {
            "images": [*images, *shadow] if is_coded else images,
            "earlier": [each.at_slider(self.viewer.dims) for each in earlier],
            "shadow": [] if is_coded else shadow,
        }


class RegionsDock(SceneDock):
    TITLE, SINGLE = "Regions", ("mask", "image")

    def __init__(self, napari_viewer: Viewer) -> None:
        needs = "It needs a mask. Make one with Threshold or Find water, or paint a Labels layer."
        super().__init__(napari_viewer, REGIONS, "Mask", is_mask, offered=is_mask, needs=needs)
        self.levels = self.pickers.add("Level of", "An image, whose mean in each patch is listed.", is_image, "none")
        self.add_settings()
        self.outcome = self.listing = _Listed(self)

    def inputs(self) -> Inputs:
        return {"mask": self.sources(self.image.value), "image": self.sources(self.levels.value)}


class _Listed(Listing):
    """The mask is the input, and no layer is added."""

    def layers_from(self, result: Regions, task: SceneTask) -> Work[list[LayerData]]:
        yield Progress("Showing", 1)
        image = next((each.scene() for each in task.inputs["image"]), None)
        task.kept = Patches(result, weakref.ref(task.first.layer), task.first.corner, image, task.settings.least_area)
        return []

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        return self.listed(task.kept, task)


def is_mask(layer: Layer) -> bool:
    scene = scene_of(layer)
    is_band = is_image(layer) and scene is not None and scene.kind == "mask"
    return (isinstance(layer, Labels) or is_band) and layer.ndim == 2 and not layer.metadata.get(AUXILIARY)
