"""The table of patches that follows a mask, in every dock that makes one."""

import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from napari.layers import Labels, Layer

from .... import io
from ....core.progress import Progress, Work, complete, quietly
from ....io.writing import IMAGES
from ....jobs.regions import REGIONS
from ....sar.image.scene import Scene
from ....sar.masks import Regions, RegionSettings, area_text
from ...dialogs import patiently
from ...frame.saving import NOTHING_YET, VECTOR_KINDS, Saveable, file_name
from ...frame.task import Score, Task
from ...layers.aligning import scene_beside, scene_in
from ...layers.metadata import LayerData
from ..scene_dock import Outcome, SceneDock, SceneTask
from .patches import Patches, PatchesTab, checksum_of

_AFTER_PAINTING = 400  # ms without a stroke, after which the patches are listed again


class Listing(Outcome):
    """A run ends with a table of patches, which follows what is painted. Make it after the dock's form."""

    def __init__(self, dock: SceneDock) -> None:
        super().__init__(dock)
        runner, dock.keepers[""] = dock.runner, self
        self.tab = PatchesTab(dock.viewer, dock.results)
        runner.add_output("Regions", self.tab)
        self._relisting = runner.delayed(self._relist, _AFTER_PAINTING)
        self.paint_button, self.figure_button = dock.panel.main.add_buttons(
            ("Paint", "Paint on the mask. Press E to erase, and Ctrl+Z to undo.", lambda: runner.attempt(self.paint)),
            ("Figure…", "Go on to a figure of what is shown.", lambda: dock.bench.show("Figure")),
        )

    def layers_from(self, result: Any, task: SceneTask) -> Work[list[LayerData]]:
        layers = yield from super().layers_from(result, task)
        if task.makes_live_layers:
            return layers
        try:
            task.kept = yield from _listing(result, task.first.scene())
        except ValueError as error:  # the mask is still of use
            yield Progress("Tracing", 1, note=str(error))
        return layers

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        self.dock.bench.offer(layers[0])
        if task.makes_live_layers:
            empty = [] if layers[0].data[-1].any() else ["Nothing is marked in the zoomed-out view."]
            return [*empty, "For the area and the patches, use Run to a file…, or a region."]
        if task.kept is None:
            return []
        return self.listed(Patches(task.kept, weakref.ref(layers[0]), (0, 0), task.first.scene()), task)

    def paint(self) -> None:
        mask = self.mask()
        if not isinstance(mask, Labels) or mask.multiscale:
            raise ValueError(f"{mask.name} is too large to paint, or is no Labels layer. Make the mask of a region.")
        self.dock.viewer.layers.selection.active, mask.visible = mask, True
        mask.selected_label, mask.mode = mask.selected_label or 1, "paint"

    def show_kept(self, kept: Patches) -> None:
        self.tab.display(kept)
        if isinstance(mask := kept.mask(), Labels):
            for event in (mask.events.paint, mask.events.labels_update, mask.events.set_data):  # undo gives the last
                event.connect(self._note_painting)
            if self._is_stale():  # it was painted while another run's table was shown
                self._relisting.start()

    def stored(self, kept: Patches, layers: Sequence[Layer]) -> dict[str, Any] | None:
        """The patches are listed again from the mask."""
        if (mask := kept.mask()) not in layers:
            return None
        image = next((n for n, each in enumerate(layers) if kept.image and each.name == kept.image.name), None)
        window = [*kept.corner, *kept.found.scene.shape]
        return {"mask": layers.index(mask), "image": image, "window": window, "least_area": kept.least_area}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Patches:
        if (mask := layers[work["mask"]]) is None:
            raise ValueError("its mask is missing.")
        levels = None if work["image"] is None else layers[work["image"]]
        image = None if levels is None else scene_beside(levels, mask)
        top, left, rows, columns = map(int, work["window"])
        scene = scene_in(mask).crop(slice(top, top + rows), slice(left, left + columns), lazy=True)
        image = image if image and image.ndim == 2 else None
        found = patiently(lambda: complete(quietly(_listing(scene, image, work["least_area"]), "")), "Listing patches")
        return Patches(found, weakref.ref(mask), (top, left), image, work["least_area"], checksum_of(mask))

    def to_save(self) -> Saveable:
        mask, patches = self.mask(), self.tab.patches
        if self._is_stale():
            self._relisting.start()
            raise ValueError("The patches are being listed again. Save them in a moment.")

        def write(path: Path) -> None:
            is_mask = path.suffix.lower() in IMAGES and self.dock.declared is not REGIONS
            if not is_mask and (patches is None or patches.mask() is not mask):
                raise ValueError(f"{mask.name} has no list of patches. Save it as a GeoTIFF.")
            result = scene_in(mask) if is_mask or patches is None else patches.found
            patiently(lambda: io.write(path, result), "Saving")

        if self.dock.declared is not REGIONS and (patches is None or patches.mask() is not mask):
            return Saveable(file_name(mask, ".tif"), "GeoTIFF (*.tif)", write)
        return Saveable(file_name(mask, ".geojson"), f"{VECTOR_KINDS};;GeoTIFF (*.tif)", write)

    def closed(self) -> None:
        self.tab.unmark()

    def mask(self) -> Layer:
        own = [each for each in self.dock.results.to_save if isinstance(each, Labels)]
        listed = self.tab.patches and self.tab.patches.mask()
        if not isinstance(mask := next(iter(own), listed), Layer) or mask not in self.dock.viewer.layers:
            raise ValueError(NOTHING_YET)
        return mask

    def listed(self, patches: Patches, task: Task) -> list[str]:
        task.kept = patches = patches._replace(checksum=checksum_of(patches.mask()))
        if patches.found.area is not None:
            task.scores = (Score("Area", None, patches.found.area / 1e6, "km²"),)
        self.show_kept(patches)
        self.dock.runner.panel.turn_to(self.tab)
        return [f"{area_text(patches.found)}."]

    def _is_stale(self) -> bool:
        patches = self.tab.patches
        return patches is not None and patches.mask() is not None and patches.checksum != checksum_of(patches.mask())

    def _relist(self) -> None:
        if self._is_stale() and not self.dock.runner.is_running:
            self.dock.runner.start(lambda: _Relisting(self))

    def _note_painting(self, event: Any) -> None:
        if self.tab.patches and event.source is self.tab.patches.mask():
            self._relisting.start()


class _Relisting(Task):
    is_live, is_timed = True, False

    def __init__(self, listing: Listing) -> None:
        self._tab, self._runs, patches = listing.tab, listing.dock.bench.runs, listing.tab.patches
        if patches is None or (mask := patches.mask()) is None:
            raise ValueError("The mask is gone.")
        self._patches, self._checksum = patches, checksum_of(mask)
        window = (slice(at, at + side) for at, side in zip(patches.corner, patches.found.scene.shape, strict=True))
        self.job = _listing(scene_in(mask).crop(*window), patches.image, patches.least_area)

    def finish(self, result: Regions) -> list[str]:
        patches = self._patches._replace(found=result, checksum=self._checksum)
        for run in (each for each in self._runs if each.kept is self._patches):
            run.kept, run.report = patches, [f"After painting, {area_text(result)}."]
            run.scores = () if result.area is None else (Score("Area, painted", None, result.area / 1e6, "km²"),)
        self._runs.is_saved = False
        self._runs.changed.emit()
        self._tab.display(patches)
        return [f"After painting, {area_text(result)}."]


def _listing(mask: Scene, image: Scene | None, least_area: float | None = None) -> Work[Regions]:
    return (
        yield from quietly(REGIONS.running(mask, RegionSettings(least_area=least_area), image=image), "Tracing")
    ).result
